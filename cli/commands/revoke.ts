import type { Command } from "commander";
import { isApiKey } from "../../shared/accounts/api-key.ts";
import type { IssuedReply, Surface } from "../../shared/domains/attestation.ts";
import { printIssued } from "../issued.ts";
import { type ServerOptions, serverCommand } from "../options.ts";
import { callServer, findServer } from "../server.ts";
import { printJson } from "../terminal.ts";
import { resolveTarget, surfaceOption } from "../typed-target.ts";

interface Options extends ServerOptions {
  surface?: Surface;
  reason: string;
}

export function addRevoke(program: Command): void {
  serverCommand(program, "revoke <target>")
    .description("revoke a target's latest attestation")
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
