import { publisherLabel } from "../../../shared/accounts/publisher-label.ts";
import { parseCardFile } from "../../../shared/kinds/card/card-file.ts";
import type { Report, StepName } from "../../../shared/verifier/report.ts";
import { readFile } from "../../files/files.ts";
import { printVerification } from "../../marks/print-report.ts";
import type { Command } from "../../terminal/command.ts";
import { rejectingInvalid } from "../../terminal/exit.ts";
import { withServerOptions } from "../../terminal/options.ts";
import { table } from "../../terminal/print.ts";
import { type CardCheckOptions, checkCard, revokeReasonOf, withCardCheckOptions } from "./files/check-card.ts";

export const defineVerifyTrustCard = (command: Command) => define(command, "trust_card.json");
export const defineVerifyBadgeFile = (command: Command) => define(command, "badge.svg");

function define(command: Command, file: string): void {
  withCardCheckOptions(withServerOptions(command))
    .example(`${command.name()} --file ${file} --require-online`)
    .option("--file <path>", "the file to check", file)
    .action((options: CardCheckOptions & { file: string }) =>
      printVerification({ subject: options.file, json: options.json }, () => verify(options)),
    );
}

async function verify(options: CardCheckOptions & { file: string }) {
  const file = rejectingInvalid(() => readFile(options.file, parseCardFile));
  const report = await checkCard(file, options);
  const { agentId, version, shieldScore, tier, publisher = null } = file.claims;
  const signature = summarize(report, ["signatures", "key"], ["valid", "INVALID", "signer unconfirmed"]);
  const otherwise = revokeReasonOf(report) === null ? "not checked" : "REVOKED";
  const revocation = summarize(report, ["status"], ["not revoked", otherwise, "not checked"]);
  const facts = table([
    ["Version", version],
    ["Publisher", publisher && publisherLabel(publisher)],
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
      publisher,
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
