import { publisherLabel } from "../../../shared/accounts/publisher-label.ts";
import { parseCardFile } from "../../../shared/kinds/card/card-file.ts";
import { compareTools } from "../../../shared/kinds/card/mcp/compare-tools.ts";
import { describeDifference } from "../../../shared/kinds/card/mcp/describe-difference.ts";
import { type Report, type StepName, withFindings } from "../../../shared/verifier/report.ts";
import { readFile } from "../../files/files.ts";
import { printVerification } from "../../marks/print-report.ts";
import type { Command } from "../../terminal/command.ts";
import { rejectingInvalid } from "../../terminal/exit.ts";
import { withServerOptions } from "../../terminal/options.ts";
import { table } from "../../terminal/print.ts";
import { type CardCheckOptions, checkCard, revokeReasonOf, watchOf, withCardCheckOptions } from "./files/check-card.ts";
import { type McpOptions, ownListing, withMcpOptions } from "./mcp/own-listing.ts";

type Options = CardCheckOptions & McpOptions & { file: string };

export const defineVerifyTrustCard = (command: Command) => define(command, "trust_card.json");
export const defineVerifyBadgeFile = (command: Command) => define(command, "badge.svg");

function define(command: Command, file: string): void {
  withMcpOptions(withCardCheckOptions(withServerOptions(command)), "and exit 1 unless they are the signed ones")
    .example(`${command.name()} --file ${file} --require-online`)
    .option("--file <path>", "the file to check", file)
    .action((options: Options) =>
      printVerification({ subject: options.file, json: options.json }, () => verify(options)),
    );
}

async function verify(options: Options) {
  const file = rejectingInvalid(() => readFile(options.file, parseCardFile));
  const report = await checkCard(file, options);
  const { agentId, version, shieldScore, tier, mcp, publisher = null } = file.claims;
  const signature = summarize(report, ["signatures", "key"], ["valid", "INVALID", "signer unconfirmed"]);
  const otherwise = revokeReasonOf(report) === null ? "not checked" : "REVOKED";
  const revocation = summarize(report, ["status"], ["not revoked", otherwise, "not checked"]);
  const toolsChanged = report.verdict === "verified" ? ((await watchOf(file, options))?.toolsChanged ?? null) : null;
  const served = report.verdict === "not verified" ? undefined : await ownListing(options);
  const { differences, findings } = served ? compareTools(mcp, served) : { differences: undefined, findings: {} };
  const facts = table([
    ["Version", version],
    ["Publisher", publisher && publisherLabel(publisher)],
    ["Signature", signature],
    ["Revocation", revocation],
    ["Tier", `${tier}, shield score ${shieldScore}${signature === "valid" ? "" : " (as the file says)"}`],
    [
      "MCP tools",
      mcp && `${mcp.tools.length}, ${mcp.basis}${toolsChanged ? "; WARNING: the issuer has seen them change" : ""}`,
    ],
  ]);
  return {
    report: withFindings(report, findings),
    facts: [...facts, ...(differences ?? []).map((each) => `  ${describeDifference(each)}`), ""],
    extra: {
      agentId,
      version,
      publisher,
      shieldScore,
      tier,
      signature: signature.toLowerCase(),
      revocation: revocation.toLowerCase(),
      ...(mcp && { basis: mcp.basis, toolsChanged }),
      differences,
    },
  };
}

function summarize({ steps }: Report, names: StepName[], [yes, no, unknown]: [string, string, string]): string {
  const results = steps.filter(({ name }) => names.includes(name)).map(({ result }) => result);
  return results.includes("failed") ? no : results.includes("not checked") ? unknown : yes;
}
