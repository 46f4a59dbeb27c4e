import { ACCOUNT_ACTIONS, ACCOUNT_STATUSES, type Account, type AccountPage } from "../../shared/accounts/account.ts";
import { ask, askAll } from "../remote/server.ts";
import type { Command } from "../terminal/command.ts";
import { choiceOption, type ServerOptions, serverCommand } from "../terminal/options.ts";
import { report, table } from "../terminal/print.ts";

const DESCRIPTIONS = {
  approve: "approve an application, and mail its API key",
  reject: "reject an application",
  suspend: "refuse an account's key",
  restore: "end a suspension",
};

export function defineAccounts(accounts: Command): void {
  serverCommand(accounts, "list")
    .description("list applications and accounts, newest first")
    .example("accounts list --status pending")
    .addOption(choiceOption("--status <name>", "only these", ACCOUNT_STATUSES))
    .action(list);
  serverCommand(accounts, "create")
    .description("make an approved account, and print its API key")
    .example('accounts create --name "Shop Ltd" --email owner@shop.example')
    .requiredOption("--name <text>", "the holder's name")
    .requiredOption("--email <address>", "an address that you vouch for")
    .action(create);
  for (const action of ACCOUNT_ACTIONS) {
    serverCommand(accounts, `${action} <account-id>`)
      .description(DESCRIPTIONS[action])
      .example(`accounts ${action} acct_0123456789abcdef01234567`)
      .option("--reason <text>", "told to the holder")
      .action(async (id: string, options: ServerOptions & { reason?: string }) => {
        const path = `/api/admin/accounts/${encodeURIComponent(id)}/${action}`;
        report(
          options,
          await ask<Account>(options, { method: "POST", path, body: { reason: options.reason } }),
          describe,
        );
      });
  }
}

async function list(options: ServerOptions & { status?: string }): Promise<void> {
  const pages = await askAll<AccountPage>(options, "/api/admin/accounts", { status: options.status });
  const accounts = pages.flatMap((page) => page.accounts);
  report(options, { accounts }, () => (accounts.length ? accounts.flatMap(describe) : ["There are none."]));
}

async function create({ name, email, ...options }: ServerOptions & { name: string; email: string }): Promise<void> {
  const reply = await ask<{ accountId: string; apiKey: string }>(options, {
    method: "POST",
    path: "/api/admin/accounts",
    body: { name, email },
  });
  report(options, reply, () => [
    "The account is approved. Its key is shown this once; use it as --token or PROOFMARK_TOKEN.",
    ...table([
      ["Account", reply.accountId],
      ["API key", reply.apiKey],
    ]),
  ]);
}

function describe({ accountId, status, name, email, emailVerified, company, reason, mailProblem }: Account): string[] {
  const address = email ? `<${email}>${emailVerified ? "" : " (not confirmed)"}` : "(self-registered)";
  const about = [company, reason].filter(Boolean).join(": ");
  const notes = [about, mailProblem && `Mail does not reach it: ${mailProblem}`].flatMap((note) =>
    note ? `  ${note}` : [],
  );
  return [`${accountId}  ${status.padEnd(9)}  ${name} ${address}`, ...notes];
}
