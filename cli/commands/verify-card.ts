import type { Command } from "commander";
import { parseCardFile } from "../../shared/cards/card-file.ts";
import { revokeReasonOf } from "../../shared/cards/check-status.ts";
import type { Report, StepName } from "../../shared/proof/report.ts";
import { type CardCheckOptions, checkCard, withCardCheckOptions } from "../cards/check-card.ts";
import { rejectingInvalid } from "../exit.ts";
import { readFile } from "../files.ts";
import { serverCommand } from "../options.ts";
import { printVerification } from "../print-report.ts";
import { table } from "../terminal.ts";

const COMMANDS = [
  { name: "verify-trust-card", what: "a card, its proof or a saved API reply", file: "trust_card.json" },
  { name: "verify-badge-file", what: "a card's badge, and what it draws", file: "badge.svg" },
];

export function addVerifyCard(program: Command): void {
  for (const { name, what, file } of COMMANDS) {
    withCardCheckOptions(serverCommand(program, name))
      .description(`check ${what}; exits as verify does`)
      .option("--file <path>", "the file to check", file)
      .action((options: CardCheckOptions & { file: string }) =>
        printVerification({ subject: options.file, json: options.json }, () => verify(options)),
      );
  }
}

async function verify(options: CardCheckOptions & { file: string }) {
  const file = rejectingInvalid(() => readFile(options.file, parseCardFile));
  const report = await checkCard(file, options);
  const { agentId, version, shieldScore, tier } = file.claims;
  const signature = summarize(report, ["signatures", "key"], ["valid", "INVALID", "signer unconfirmed"]);
  const otherwise = revokeReasonOf(report) === null ? "not checked" : "REVOKED";
  const revocation = summarize(report, ["status"], ["not revoked", otherwise, "not checked"]);
  const facts = table([
    ["Version", version],
    ["Signature", signature],
    ["Revocation", revocation],
    ["Tier", `${tier}, shield score ${shieldScore}${signature === "valid" ? "" : " (as the file says)"}`],
  ]);
  return {
    report,
    facts: [...facts, ""],
    extra: {
      agentId,
      version,
      shieldScore,
      tier,
      signature: signature.toLowerCase(),
      revocation: revocation.toLowerCase(),
    },
  };
}

function summarize({ steps }: Report, names: StepName[], [yes, no, unknown]: [string, string, string]): string {
  const results = steps.filter(({ name }) => names.includes(name)).map(({ result }) => result);
  return results.includes("failed") ? no : results.includes("not checked") ? unknown : yes;
}
