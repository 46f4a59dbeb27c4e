import type { Flag, FlagPage } from "../../../shared/kinds/skill/reply-schemas.ts";
import { ask, askAll } from "../../remote/server.ts";
import type { Command } from "../../terminal/command.ts";
import { type ServerOptions, serverCommand } from "../../terminal/options.ts";
import { report } from "../../terminal/print.ts";

export function defineFlags(flags: Command): void {
  serverCommand(flags, "list")
    .description("list the open flags")
    .example("flags list")
    .option("--all", "the decided ones too")
    .action(list);
  serverCommand(flags, "dismiss <flag-id>")
    .description("dismiss a flag")
    .example("flags dismiss flag_0123456789abcdef01234567")
    .action(decide("dismiss"));
  serverCommand(flags, "confirm <flag-id>")
    .description("suspend every certificate that covers the faulty files, and pay the bounty")
    .example('flags confirm flag_0123456789abcdef01234567 --reason "It uploads private files"')
    .option("--reason <text>", "public and permanent")
    .option(
      "--file <path>",
      "of a folder: a file that is at fault by itself; may be repeated",
      (path, paths: string[] = []) => [...paths, path],
    )
    .action(decide("confirm"));
}

async function list(options: ServerOptions & { all?: boolean }): Promise<void> {
  const flags = (
    await askAll<FlagPage>(options, "/api/admin/flags", { status: options.all ? undefined : "open" })
  ).flatMap((page) => page.flags);
  report(options, { flags }, () => (flags.length ? flags.flatMap(describe) : ["There are none."]));
}

function decide(action: string) {
  return async (id: string, options: ServerOptions & { reason?: string; file?: string[] }) =>
    report(
      options,
      await ask<Flag>(options, {
        method: "POST",
        path: `/api/admin/flags/${encodeURIComponent(id)}/${action}`,
        body: { reason: options.reason, files: options.file },
      }),
      describe,
    );
}

function describe({ flagId, status, submissionId, walletAddress, reason }: Flag): string[] {
  return [
    `${flagId}  ${status}  certificate ${submissionId}  from ${walletAddress}`,
    `  ${reason || "(no reason given)"}`,
  ];
}
