import { isApiKey } from "../../../shared/accounts/api-key.ts";
import type { IssuedReply, Surface } from "../../../shared/kinds/domain/attestation.ts";
import { callServer, findServer } from "../../remote/server.ts";
import type { Command } from "../../terminal/command.ts";
import { type ServerOptions, withServerOptions } from "../../terminal/options.ts";
import { printJson } from "../../terminal/print.ts";
import { printIssued } from "./print-issued.ts";
import { resolveTarget, surfaceOption } from "./typed-target.ts";

interface Options extends ServerOptions {
  surface?: Surface;
  reason: string;
}

export function defineRevoke(command: Command): void {
  withServerOptions(command)
    .example('revoke shop.example --reason "The shop has closed"')
    .requiredOption("--reason <text>", "why; this is public and permanent")
    .addOption(surfaceOption())
    .action(revoke);
}

async function revoke(typed: string, options: Options): Promise<void> {
  const body = {
    target: await resolveTarget(typed, options.surface),
    surface: options.surface,
    reason: options.reason,
  };
  const reply = await callServer<IssuedReply>(await findServer(options), {
    method: "POST",
    path: isApiKey(options.token ?? "") ? "/api/revocations" : "/api/admin/revocations",
    body,
  });
  if (options.json) printJson(reply);
  else printIssued("Revoked", reply);
}
