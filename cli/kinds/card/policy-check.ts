import { Option } from "commander";
import { normalizeAccountId } from "../../../shared/accounts/account-id.ts";
import { publisherLabel } from "../../../shared/accounts/publisher-label.ts";
import { InvalidInput, messageOf, Unavailable } from "../../../shared/errors.ts";
import { bindingReasons, type Deployed } from "../../../shared/kinds/card/binding.ts";
import { type CardFile, parseCardFile } from "../../../shared/kinds/card/card-file.ts";
import { normalizeVersion } from "../../../shared/kinds/card/card-name.ts";
import { manifestSchema } from "../../../shared/kinds/card/manifest.ts";
import { compareTools } from "../../../shared/kinds/card/mcp/compare-tools.ts";
import { describeDifference } from "../../../shared/kinds/card/mcp/describe-difference.ts";
import {
  blockCard,
  type Evaluation,
  evaluatePolicy,
  POLICY_NAMES,
  type Policy,
  policyFileSchema,
} from "../../../shared/kinds/card/policy.ts";
import { describeUnlisted } from "../../../shared/kinds/card/standing.ts";
import { normalizeAgentId } from "../../../shared/marks/agent-id.ts";
import { parseShape } from "../../../shared/text/parse-shape.ts";
import { isGap } from "../../../shared/verifier/outcome.ts";
import { stepOf } from "../../../shared/verifier/report.ts";
import { isFile, readFile, readJson } from "../../files/files.ts";
import { type TrustOptions, withTrustOptions } from "../../remote/trust.ts";
import type { Command } from "../../terminal/command.ts";
import { serverCommand } from "../../terminal/options.ts";
import { printJson, report, warn } from "../../terminal/print.ts";
import { checkCard, issuersWord, revokeReasonOf, watchOf } from "./files/check-card.ts";
import { type McpOptions, ownListing, withMcpOptions } from "./mcp/own-listing.ts";

const EXIT_CODES = { allow: 0, block: 1, needs_approval: 3 };

interface Options extends TrustOptions, McpOptions {
  card: string;
  policy: string;
  offline?: boolean;
  requireOnline?: boolean;
  agent?: string;
  agentVersion?: string;
  publisher?: string;
  manifest?: string;
}

/** Whose card it is. All is null for a file that is no card, and the publisher for an early card that is checked offline. */
interface Named {
  agentId: string | null;
  version: string | null;
  publisher: { accountId: string; name?: string } | null;
}

export function definePolicyCheck(policy: Command): void {
  withMcpOptions(withTrustOptions(serverCommand(policy, "check")), "and block unless they are the signed ones")
    .description(
      "verify a card and hold it against a policy; exits 0 allow, 1 block, 3 needs_approval, 2 could not check",
    )
    .example("policy check --card trust_card.json --policy strict --manifest agent.json")
    .option("--card <file>", "a card, its proof, a saved API reply or a badge", "trust_card.json")
    .requiredOption("--policy <name-or-file>", `${POLICY_NAMES.join(", ")}, or a policy file`)
    .option("--agent <id>", "block unless the card is this agent's")
    .option("--agent-version <semver>", "block unless it is of this version")
    .option("--publisher <account-id>", "block unless this account published it")
    .option("--manifest <file>", "block unless it is of exactly this manifest")
    .option("--offline", "do without the revocation check")
    .addOption(new Option("--require-online", "exit 2 unless every step could be checked").conflicts("offline"))
    .action(check);
}

async function check(options: Options): Promise<void> {
  const named: Named = { agentId: null, version: null, publisher: null };
  const evaluation = await evaluate(options, named).catch((error: unknown) => {
    if (options.json) printJson({ outcome: "could not check", reasons: [], ...named, error: messageOf(error) });
    else if (named.agentId) warn(describe(named));
    throw error;
  });
  process.exitCode = EXIT_CODES[evaluation.outcome];
  report(options, { ...evaluation, ...named }, ({ outcome, reasons }) => [
    outcome,
    ...reasons.map((reason) => `  ${reason.outcome}: ${reason.message} (rule ${reason.rule})`),
    ...(named.agentId ? [describe(named)] : []),
  ]);
}

/** Fills in `named` as soon as it is known, since every outcome names the card. */
async function evaluate(options: Options, named: Named): Promise<Evaluation> {
  const [policy, deployed] = [readPolicy(options.policy), deployedOf(options)];
  let file: CardFile;
  try {
    file = readFile(options.card, parseCardFile);
  } catch (error) {
    if (error instanceof InvalidInput) return blockCard("card.invalid", error.message);
    throw error;
  }
  const { claims } = file;
  const [verification, publisher] = await Promise.all([
    checkCard(file, options),
    // A card of format version 1 does not sign its publisher, so that is the issuer's word.
    claims.publisher ?? issuersWord(file, options).then((reply) => reply?.publisher ?? null),
  ]);
  Object.assign(named, { agentId: claims.agentId, version: claims.version, publisher });

  const fault = verification.steps.find(({ result }) => result === "failed");
  const isRevoked = fault?.name === "status" && revokeReasonOf(verification) !== null;
  if (fault) return blockCard(isRevoked ? "card.revoked" : "card.invalid", fault.detail);
  const gap = verification.steps.findLast(isGap);
  const needsRoot = gap?.code === "no_trust_root" || gap?.code === "unknown_key";
  if (gap) throw new Unavailable(`${gap.detail}${needsRoot ? " Run `proofmark trust pull`." : ""}`);
  const status = stepOf(verification, "status");
  if (status?.result === "not checked" && !options.offline)
    throw new Unavailable(`${status.detail} To do without it, add --offline.`);
  if (status?.result === "not checked" || (status?.result === "passed" && status.without)) warn(status.detail);
  if (deployed.publisherId !== undefined && !publisher)
    throw new Unavailable(
      "this card does not sign its publisher, and the issuer did not name it; notarize a new version",
    );

  const reasons = [
    ...bindingReasons(claims, publisher?.accountId ?? null, deployed),
    ...(await ownToolReasons(claims, options)),
  ];
  if (reasons.length > 0) return { outcome: "block", reasons };
  const watch = await watchOf(file, options);
  const unknown = "The issuer did not say whether the server's tools have changed.";
  if (!watch && !options.offline) throw new Unavailable(`${unknown} To do without it, add --offline.`);
  if (!watch) warn(unknown);
  if (watch?.unlistedSince) warn(describeUnlisted(watch.unlistedSince));
  return evaluatePolicy({ ...claims, toolsChanged: watch?.toolsChanged }, policy);
}

function deployedOf({ agent, agentVersion, publisher, manifest }: Options): Deployed {
  return {
    // An empty value, as from an unset variable in CI, must not pass for no demand.
    agentId: agent === undefined ? undefined : normalizeAgentId(agent),
    version: agentVersion === undefined ? undefined : normalizeVersion(agentVersion),
    publisherId: publisher === undefined ? undefined : normalizeAccountId(publisher),
    manifest:
      manifest === undefined
        ? undefined
        : readJson(manifest, (value) => parseShape(manifestSchema, value, "a manifest")),
  };
}

/** Only for a card that has been verified, since this may start a program. */
async function ownToolReasons({ mcp }: CardFile["claims"], options: Options): Promise<Evaluation["reasons"]> {
  const served = await ownListing(options);
  if (!served) return [];
  const { differences } = compareTools(mcp, served);
  const messages = mcp ? differences.map(describeDifference) : ["the card signs no MCP tools"];
  return messages.map((message) => ({ rule: "card.tools", outcome: "block", message }));
}

function describe({ agentId, version, publisher }: Named): string {
  const by = publisher ? publisherLabel(publisher) : "an account that the card does not name";
  return `The card is of ${agentId} ${version}, published by ${by}.`;
}

/** A built-in name wins, so that a file called `strict` cannot stand in for it. */
function readPolicy(typed: string): Policy {
  const name = POLICY_NAMES.find((candidate) => candidate === typed.toLowerCase());
  if (name) return { extends: name };
  if (!isFile(typed))
    throw new InvalidInput(`the policy ${typed} is neither a file nor one of ${POLICY_NAMES.join(", ")}`);
  return readJson(typed, (value) => parseShape(policyFileSchema, value, "a policy"));
}
