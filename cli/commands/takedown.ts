import { Option } from "commander";
import { InvalidInput } from "../../shared/errors.ts";
import type { Takedown, TakedownPage, TakedownReply, TakedownTarget } from "../../shared/marks/takedown.ts";
import { takedownName } from "../../shared/marks/takedown-name.ts";
import { formatTime } from "../../shared/time.ts";
import type { CliKind } from "../marks/kind.ts";
import { ask, askAll } from "../remote/server.ts";
import type { Command } from "../terminal/command.ts";
import { choiceOption, type ServerOptions, withServerOptions } from "../terminal/options.ts";
import { report } from "../terminal/print.ts";

const PATH = "/api/admin/takedowns";

interface Options extends ServerOptions {
  kind?: string;
  account?: string;
  reason?: string;
  lift?: boolean;
  list?: boolean;
  dryRun?: boolean;
}

export function defineTakedown(command: Command, kinds: readonly CliKind[]): void {
  const names = kinds.map(({ addresses }) => addresses.kind);
  withServerOptions(command)
    .example(
      'takedown my-agent --kind card --reason "It uploads private files"',
      'takedown --account acct_0123456789abcdef01234567 --reason "Fraud" --dry-run',
      "takedown my-agent --kind card --lift",
      "takedown --list",
    )
    .addOption(choiceOption("--kind <name>", "the subject's kind", names))
    .addOption(
      new Option("--account <id>", "everything that this account holds, in place of a subject").conflicts("kind"),
    )
    .option("--reason <text>", "why; this is public and permanent")
    .option("--dry-run", "only say what would end")
    .addOption(
      new Option("--lift", "let it earn a new mark; what was withdrawn stays so").conflicts(["reason", "dryRun"]),
    )
    .addOption(new Option("--list", "list what is blocked").conflicts(["kind", "account", "reason", "lift", "dryRun"]))
    .action(takedown);
}

async function takedown(subject: string | undefined, options: Options): Promise<void> {
  const { kind, account: accountId, reason, dryRun } = options;
  if (options.list && subject === undefined) return list(options);
  if (options.list) throw new InvalidInput("--list takes no subject");
  // No default kind: an agent's id can look like a domain, and this cannot be undone.
  if (accountId === undefined ? !(subject && kind) : subject !== undefined)
    throw new InvalidInput("give either a subject with --kind, or --account");
  const named = { kind, subject, accountId };

  if (options.lift) {
    const lifted = await ask<TakedownTarget>(options, { method: "POST", path: `${PATH}/lift`, body: named });
    return report(options, lifted, () => [`Lifted: ${takedownName(lifted)} can earn a new mark.`]);
  }
  if (reason === undefined && !dryRun) throw new InvalidInput("--reason is required; it is public and permanent");
  const call = dryRun ? { path: `${PATH}/preview`, body: named } : { path: PATH, body: { ...named, reason } };
  const reply = await ask<TakedownReply>(options, { method: "POST", ...call });
  const { marks, total } = reply;
  report(options, reply, () => [
    dryRun
      ? `This would block ${takedownName(reply)}. Marks that would end: ${total}.`
      : `Took down and blocked ${takedownName(reply)}. Marks withdrawn: ${total}.`,
    ...marks.map(
      (mark) =>
        `  ${mark.kind}  ${mark.name}${mark.name.toLowerCase().startsWith(mark.subject) ? "" : `  (${mark.subject})`}`,
    ),
    ...(total > marks.length ? [`  and ${total - marks.length} more`] : []),
  ]);
}

async function list(options: Options): Promise<void> {
  const takedowns = (await askAll<TakedownPage>(options, PATH)).flatMap((page) => page.takedowns);
  report(options, { takedowns }, () => (takedowns.length ? takedowns.flatMap(describe) : ["There are none."]));
}

function describe(row: Takedown): string[] {
  return [
    `${formatTime(row.createdAt)}  ${takedownName(row)}`,
    `  ${row.reason}`,
    ...(row.waiting.length ? [`  Waiting for you: ${row.waiting.join(", ")}`] : []),
  ];
}
