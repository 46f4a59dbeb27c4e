import type { Voided } from "../../../shared/kinds/reputation/reply-schemas.ts";
import { ask } from "../../remote/server.ts";
import type { Command } from "../../terminal/command.ts";
import { type ServerOptions, serverCommand } from "../../terminal/options.ts";
import { report } from "../../terminal/print.ts";

export function addVoidReports(accounts: Command): void {
  serverCommand(accounts, "void-reports <account-id>")
    .description("void every report that an account has made, and compute reputations again without them")
    .example('accounts void-reports acct_0123456789abcdef01234567 --reason "It reported on its rivals"')
    .requiredOption("--reason <text>", "public and permanent")
    .action(voidReports);
}

async function voidReports(id: string, options: ServerOptions & { reason: string }): Promise<void> {
  const path = `/api/admin/accounts/${encodeURIComponent(id)}/void-reports`;
  const reply = await ask<Voided>(options, { method: "POST", path, body: { reason: options.reason } });
  report(options, reply, ({ recomputed, done }) => [
    `Agents with new scores: ${recomputed.length}${done ? "." : " so far; the rest follow in the background."}`,
    ...recomputed.map((sid) => `  ${sid}`),
  ]);
}
