import { base64 } from "@scure/base";
import type { Auditor } from "../../../shared/kinds/behavior/reply-schemas.ts";
import { keyId } from "../../../shared/proof/algorithms.ts";
import { ask } from "../../remote/server.ts";
import type { Command } from "../../terminal/command.ts";
import { type ServerOptions, serverCommand } from "../../terminal/options.ts";
import { report } from "../../terminal/print.ts";
import { createAuditorKey, readAuditorKey } from "./auditor-key.ts";

const PATH = "/api/admin/auditors";
const describe = ({ kid, name }: Auditor) => `${kid}  ${name}`;

export function defineAuditors(auditors: Command): void {
  auditors
    .command("keygen")
    .description("make a signing key, and print its public half (auditor)")
    .example("auditors keygen --out auditor.pem")
    .option("--out <file>", "where the private key goes", "auditor.pem")
    .option("--json", "print JSON")
    .action(keygen);
  serverCommand(auditors, "add")
    .description("register an auditor (issuer)")
    .example('auditors add --name "Audits Ltd" --public-key "$PUBLIC_KEY"')
    .requiredOption("--name <text>", "shown on the pages of the agents that it audits")
    .requiredOption("--public-key <base64>", "as keygen printed it")
    .action(async ({ name, publicKey, ...options }: ServerOptions & Omit<Auditor, "kid">) =>
      report(
        options,
        await ask<Auditor>(options, { method: "POST", path: PATH, body: { name, publicKey } }),
        (auditor) => [`Registered ${describe(auditor)}`],
      ),
    );
  serverCommand(auditors, "list")
    .description("list the auditors (issuer)")
    .example("auditors list")
    .action(async (options: ServerOptions) =>
      report(options, await ask<{ auditors: Auditor[] }>(options, { path: PATH }), (reply) =>
        reply.auditors.length ? reply.auditors.map(describe) : ["There are none."],
      ),
    );
  serverCommand(auditors, "remove <kid>")
    .description("take no more batches that it signed (issuer)")
    .example("auditors remove 0x0123456789abcdef")
    .action(async (kid: string, options: ServerOptions) =>
      report(
        options,
        await ask<Auditor>(options, { method: "DELETE", path: `${PATH}/${encodeURIComponent(kid)}` }),
        (auditor) => [`Removed ${describe(auditor)}`],
      ),
    );
}

function keygen(options: { out: string; json?: boolean }): void {
  createAuditorKey(options.out);
  const raw = readAuditorKey(options.out).publicKey;
  report(options, { file: options.out, kid: keyId(raw), publicKey: base64.encode(raw) }, ({ file, publicKey }) => [
    `The private key is in ${file}. The issuer registers you with:`,
    `  proofmark auditors add --name "Your name" --public-key ${publicKey}`,
  ]);
}
