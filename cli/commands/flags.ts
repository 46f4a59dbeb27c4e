import type { Command } from "commander";
import type { Flag, FlagPage } from "../../shared/skills/reply-schemas.ts";
import { type ServerOptions, serverCommand } from "../options.ts";
import { ask, askAll } from "../server.ts";
import { report } from "../terminal.ts";

export function addFlags(program: Command): void {
  const flags = program.command("flags").description("decide on reports about certified skills (issuer)");
  serverCommand(flags, "list").description("list the open flags").option("--all", "the decided ones too").action(list);
  serverCommand(flags, "dismiss <flag-id>").description("dismiss a flag").action(decide("dismiss"));
  serverCommand(flags, "confirm <flag-id>")
    .description("suspend the certificate, and pay the bounty")
    .option("--reason <text>", "public and permanent")
    .action(decide("confirm"));
}

async function list(options: ServerOptions & { all?: boolean }): Promise<void> {
  const flags = (
    await askAll<FlagPage>(options, "/api/admin/flags", { status: options.all ? undefined : "open" })
  ).flatMap((page) => page.flags);
  report(options, { flags }, () => (flags.length ? flags.flatMap(describe) : ["There are none."]));
}

function decide(action: string) {
  return async (id: string, options: ServerOptions & { reason?: string }) =>
    report(
      options,
      await ask<Flag>(options, {
        method: "POST",
        path: `/api/admin/flags/${encodeURIComponent(id)}/${action}`,
        body: { reason: options.reason },
      }),
      describe,
    );
}

function describe({ flagId, status, submissionId, walletAddress, reason }: Flag): string[] {
  return [`${flagId}  ${status}  certificate ${submissionId}  from ${walletAddress}`, `  ${reason}`];
}
