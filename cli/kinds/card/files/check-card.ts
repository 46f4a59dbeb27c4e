import { Option } from "commander";
import type { TrustReply } from "../../../../shared/kinds/card/card.ts";
import { type CardFile, inspectCardFile, verifyCardFile } from "../../../../shared/kinds/card/card-file.ts";
import { CARD_COMMAND_WAIVERS, cardStanding } from "../../../../shared/kinds/card/standing.ts";
import { envelopeId } from "../../../../shared/proof/envelope.ts";
import { failed, notChecked } from "../../../../shared/verifier/outcome.ts";
import { type Report, stepOf } from "../../../../shared/verifier/report.ts";
import { pinnedRootIfAny, sourcesFor, type TrustOptions, withTrustOptions } from "../../../remote/trust.ts";
import type { Command } from "../../../terminal/command.ts";

export interface CardCheckOptions extends TrustOptions {
  offline?: boolean;
  requireOnline?: boolean;
  requireKeyring?: boolean;
}

export function withCardCheckOptions(command: Command): Command {
  return withTrustOptions(command)
    .option("--offline", "use no network; revocation is then not checked")
    .addOption(new Option("--require-online", "exit 2 unless every step could be checked").conflicts("offline"))
    .option("--require-keyring", "exit 1, not 2, when there is no trust root");
}

const UNCONFIRMED = "The signer is unconfirmed: no trust root is pinned, and a file cannot vouch for its own keys.";

/** Only a pinned root counts here. */
export async function checkCard(file: CardFile, options: CardCheckOptions): Promise<Report> {
  const waivers = options.requireOnline ? {} : CARD_COMMAND_WAIVERS;
  const root = pinnedRootIfAny(options);
  if (!root)
    return inspectCardFile(file, (options.requireKeyring ? failed : notChecked)("no_trust_root", UNCONFIRMED), waivers);
  return (await verifyCardFile(file, options.offline ? root : await sourcesFor(options, root), waivers)).report;
}

/** Null unless the card is revoked. The chain keeps no reason. */
export function revokeReasonOf(report: Report): string | null {
  const status = stepOf(report, "status");
  return status?.code === "withdrawn" ? (status.reason ?? "Withdrawn on the chain.") : null;
}

/** What the issuer says of this very card beside its standing. Null where it cannot be asked. */
export async function issuersWord({ card }: CardFile, options: CardCheckOptions): Promise<TrustReply | null> {
  const root = pinnedRootIfAny(options);
  if (!root || options.offline) return null;
  const { issuer } = await sourcesFor(options, root);
  const reply = await issuer.json(cardStanding.replyPath(card.statement), cardStanding.replySchema).catch(() => null);
  return reply && envelopeId(reply.card) === envelopeId(card) ? reply : null;
}

/** Null where that is not known. A portal is a copy, and watches nothing. */
export async function watchOf(
  file: CardFile,
  options: CardCheckOptions,
): Promise<{ toolsChanged: boolean; unlistedSince?: number } | null> {
  if (!file.claims.mcp?.url) return { toolsChanged: false };
  const reply = await issuersWord(file, options);
  if (!reply || reply.snapshotAt !== undefined) return null;
  return { toolsChanged: reply.warnings?.includes("tools_changed") ?? false, unlistedSince: reply.unlistedSince };
}
