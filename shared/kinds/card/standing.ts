import type { StandingRule, Waivers } from "../../marks/standing-rule.ts";
import { envelopeId } from "../../proof/envelope.ts";
import { formatTime, nowSeconds } from "../../time.ts";
import { failed, notChecked, passed } from "../../verifier/outcome.ts";
import { checkSignatures } from "../../verifier/signature-step.ts";
import { cardClaimsOf, type TrustReply, trustReplySchema } from "./card.ts";

// As old as an answer of the issuer itself may be.
const MAX_SNAPSHOT_AGE_SECONDS = 60;

/** The card commands go on without what cannot be reached, and with a portal in place of the issuer. */
export const CARD_COMMAND_WAIVERS: Waivers = {
  inclusion: ["offline", "unreachable", "no_trust_root"],
  witness: ["unreachable", "portal", "no_trust_root"],
  chain: ["unreachable"],
  index: ["unreachable", "portal"],
  reply: ["unreachable", "portal", "no_trust_root"],
};

export const describeUnlisted = (since: number) =>
  `Its MCP server has given the issuer no list since ${formatTime(since)}, so a change would not show.`;

export const cardStanding: StandingRule<TrustReply> = {
  effects: { revoked: "withdrawn" },
  concerns: ({ claims: { version } }, card) => version === null || version === card.claims.version,
  judgeStatement: (statement) =>
    cardClaimsOf({ statement }) ? passed("Not revoked.") : failed("not_a_mark", "The statement is not a Trust Card."),

  replyPath: ({ subject, claims }) =>
    `/api/trust/${encodeURIComponent(subject)}?version=${encodeURIComponent(String(claims.version))}`,
  replySchema: trustReplySchema,
  judgeReply({ card, revoked, revokeReason = "", snapshotAt, warnings, unlistedSince }, { id, statement }, root) {
    if (envelopeId(card) !== id) {
      const { agentId, version } = cardClaimsOf(card) ?? {};
      const isRival = agentId === statement.subject && version === statement.claims.version;
      return isRival && checkSignatures(card, root).result === "passed"
        ? failed("contradicted", "The issuer serves a different card for this version.")
        : null;
    }
    if (revoked) return failed("withdrawn", `Revoked: ${revokeReason}`, revokeReason);
    const changed = warnings?.includes("tools_changed") && "Warning: the tools of its MCP server have changed.";
    return snapshotAt !== undefined && nowSeconds() - snapshotAt > MAX_SNAPSHOT_AGE_SECONDS
      ? notChecked("portal", "The server is a static portal, which cannot know of later ones.")
      : passed([changed, unlistedSince && describeUnlisted(unlistedSince)].filter(Boolean).join(" "));
  },
  isPortal: ({ snapshotAt }) => snapshotAt !== undefined,
  waivers: { index: ["portal"] },
};
