import type { Surface } from "../../../shared/kinds/domain/attestation.ts";
import { ask } from "../../remote/server.ts";
import type { Command } from "../../terminal/command.ts";
import { type ServerOptions, withServerOptions } from "../../terminal/options.ts";
import { report } from "../../terminal/print.ts";
import { resolveTarget, surfaceOption } from "./typed-target.ts";

export function defineUnblock(command: Command): void {
  withServerOptions(command).example("unblock shop.example").addOption(surfaceOption()).action(unblock);
}

async function unblock(typed: string, { surface, ...options }: ServerOptions & { surface?: Surface }): Promise<void> {
  const body = { target: await resolveTarget(typed, surface), surface };
  const reply = await ask<{ subject: string }>(options, { method: "POST", path: "/api/admin/blocks/lift", body });
  report(options, reply, ({ subject }) => [`${subject} can be attested again.`]);
}
