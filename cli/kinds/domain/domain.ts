import type { Holding, ScanReport, Verification } from "../../../shared/kinds/domain/holding.ts";
import { normalizeDomain } from "../../../shared/text/normalize-domain.ts";
import { askAsHolder } from "../../remote/local-account.ts";
import { ask } from "../../remote/server.ts";
import type { Command } from "../../terminal/command.ts";
import { EXIT } from "../../terminal/exit.ts";
import { type ServerOptions, serverCommand } from "../../terminal/options.ts";
import { report, table } from "../../terminal/print.ts";

export function defineDomain(domain: Command): void {
  serverCommand(domain, "add <domain>")
    .description("get the challenge that proves control")
    .example("domain add shop.example")
    .action(add);
  serverCommand(domain, "verify <domain>")
    .description("check control, scan, and attest; exits 1 if control is not proved or the score is too low")
    .example("domain verify shop.example")
    .action(verify);
  serverCommand(domain, "scan <domain>")
    .description("scan public configuration; needs no account")
    .example("domain scan shop.example")
    .action(scan);
  serverCommand(domain, "list").description("list this account's domains").example("domain list").action(list);
}

async function add(typed: string, options: ServerOptions): Promise<void> {
  const reply = await askAsHolder<Holding>(options, { method: "POST", path: "/api/domains", body: { domain: typed } });
  report(options, reply, ({ domain, dns, http }) => [
    `Prove control of ${domain} in one of two ways, and leave the proof in place.`,
    "",
    ...table([
      ["A TXT record at", dns.name],
      ["with the value", dns.value],
    ]),
    "",
    ...table([
      ["Or a file at", http.url],
      ["with the line", http.value],
    ]),
    "",
    `Then run: proofmark domain verify ${domain}`,
  ]);
}

async function verify(typed: string, options: ServerOptions): Promise<void> {
  const reply = await askAsHolder<Verification>(options, {
    method: "POST",
    path: `/api/domains/${normalizeDomain(typed)}/verify`,
  });
  report(options, reply, ({ scan, message, attestation }) => [
    ...(scan ? scanLines(scan) : []),
    "",
    message,
    ...(attestation ? [attestation.verifyUrl] : []),
  ]);
}

async function scan(domain: string, options: ServerOptions): Promise<void> {
  const reply = await ask<ScanReport>(options, { method: "POST", path: "/api/scan", body: { domain } });
  if (reply.score === null) process.exitCode = EXIT.unknown;
  report(options, reply, scanLines);
}

async function list(options: ServerOptions): Promise<void> {
  report(options, await askAsHolder<{ domains: Holding[] }>(options, { path: "/api/domains" }), ({ domains }) =>
    domains.length
      ? table(
          domains.map(({ domain, control, subscription }) => [
            domain,
            `control ${control}, subscription ${subscription.status}`,
          ]),
        )
      : ["No domains yet. Add one with `proofmark domain add`."],
  );
}

function scanLines({ domain, score, checks }: ScanReport): string[] {
  return [
    score === null ? `${domain}: no check could run` : `${domain}: ${score} out of 100`,
    ...checks.flatMap(({ result, title, weight, detail, fix }) => [
      `  ${(result === "failed" ? "FAILED" : result).padEnd(11)}  ${title} (${weight}): ${detail}`,
      ...(fix ? [`${" ".repeat(15)}Fix: ${fix}`] : []),
    ]),
  ];
}
