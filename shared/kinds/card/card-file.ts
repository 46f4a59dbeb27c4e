import { InvalidInput } from "../../errors.ts";
import type { Verified } from "../../marks/kind.ts";
import type { Waivers } from "../../marks/standing-rule.ts";
import { verifyStatement, waive } from "../../marks/verify-statement.ts";
import { type Evidence, envelopeId } from "../../proof/envelope.ts";
import { parseEvidence } from "../../proof/parse-envelope.ts";
import { sha256Hex } from "../../sha256-hex.ts";
import { decodeText } from "../../text/decode-text.ts";
import { parseJson } from "../../text/parse-json.ts";
import { parseShape } from "../../text/parse-shape.ts";
import { failed, notChecked, type Outcome, passed } from "../../verifier/outcome.ts";
import { buildReport, type Findings, type Report } from "../../verifier/report.ts";
import { rootOf, type Trust } from "../../verifier/sources.ts";
import { verifyProof } from "../../verifier/verify-proof.ts";
import { cardAddresses } from "./addresses.ts";
import { splitBadge } from "./badge-file.ts";
import { type CardClaims, cardClaimsOf, cardClaimsSchema } from "./card.ts";
import { cardStanding } from "./standing.ts";

/** A card as someone hands it over. Nothing in it has been verified. */
export interface CardFile {
  card: Evidence;
  claims: CardClaims;
  /** For a badge: what is drawn, and the statement that is to cover it. */
  drawn?: { picture: string; badge: Evidence };
  /** For a saved API reply: its unsigned members. */
  reply?: Record<string, unknown>;
}

/** A card, its proof, a saved API reply or a badge. */
export function parseCardFile(source: Uint8Array | string): CardFile {
  const text = typeof source === "string" ? source.trim() : decodeText(source);
  const split = /^\s*</.test(text) ? splitBadge(text) : null;
  const value = Object(parseJson(split?.evidence ?? text)) as Record<string, unknown>;
  const card = parseEvidence("card" in value ? value.card : value);
  const claims = cardClaimsOf(card);
  if (!claims) {
    const what = `${card.statement.kind} ${card.statement.event}`;
    if (what !== "card notarized") throw new InvalidInput(`not a Trust Card, but a statement of "${what}"`);
    parseShape(cardClaimsSchema, card.statement.claims, "an intact Trust Card");
    throw new InvalidInput("not an intact Trust Card (agentId: differs from the statement's subject)");
  }
  if (split) return { card, claims, drawn: { picture: split.picture, badge: parseEvidence(value.badge) } };
  return "card" in value ? { card, claims, reply: value } : { card, claims };
}

export async function verifyCardFile(file: CardFile, trust: Trust, waivers?: Waivers): Promise<Verified> {
  const findings = [unsignedParts(file), await badgeFindings(file, trust, waivers ?? {})];
  const kinds = [{ addresses: cardAddresses, standing: cardStanding }];
  return verifyStatement(file.card, trust, { kinds, waivers, findings });
}

/** With no trust root, a check can only find faults. `key` is what that lack amounts to. */
export function inspectCardFile(file: CardFile, key: Outcome, waivers: Waivers): Report {
  const skipped = notChecked("no_trust_root", "There is no trust root to check it with.");
  const steps = {
    signatures: skipped,
    key,
    inclusion: waive(waivers, "inclusion", skipped),
    witness: waive(waivers, "witness", skipped),
    status: waive(waivers, "reply", notChecked("no_trust_root", "Revocation was not checked.")),
  };
  return buildReport({ subject: file.claims.agentId, statementId: envelopeId(file.card) }, steps, unsignedParts(file));
}

/** A picture and a saved reply have to agree with what is signed. */
function unsignedParts(file: CardFile): Findings {
  const reason = String(file.reply?.revokeReason);
  return {
    signatures: pictureFault(file) ?? replyFault(file) ?? (file.drawn && passed("The picture is covered too.")),
    status: file.reply?.revoked
      ? failed("withdrawn", `Revoked, as the saved reply says: ${reason}`, reason)
      : undefined,
  };
}

/** The card's own proof answers for the witness. */
async function badgeFindings({ drawn }: CardFile, trust: Trust, waivers: Waivers): Promise<Findings> {
  if (!drawn) return {};
  const { signatures, key, inclusion } = (await verifyProof(drawn.badge, drawn.badge.log ? rootOf(trust) : trust))
    .steps;
  const doubts = Object.entries({ signatures, key, inclusion: waive(waivers, "inclusion", inclusion) })
    .filter(([, { result }]) => result !== "passed")
    .map(([name, outcome]) => [name, { ...outcome, detail: `The badge's own statement: ${outcome.detail}` }]);
  return Object.fromEntries(doubts);
}

function pictureFault({ card, drawn }: CardFile): Outcome | null {
  if (!drawn) return null;
  const { kind, event, claims } = drawn.badge.statement;
  if (kind !== "card" || event !== "badge_issued" || claims.card !== envelopeId(card)) {
    return failed("altered", "The badge's signature is for another card than the one that it carries.");
  }
  const isIssued = Array.isArray(claims.pictures) && claims.pictures.includes(sha256Hex(drawn.picture));
  return isIssued
    ? null
    : failed("altered", "The picture is not the one that was signed: it was changed, or the card was moved into it.");
}

function replyFault({ claims, reply }: CardFile): Outcome | null {
  const fields = ["agentId", "version", "shieldScore", "tier"] as const;
  const altered = reply && fields.find((field) => field in reply && reply[field] !== claims[field]);
  if (altered)
    return failed("altered", `The reply's ${altered} differs from the signed card's, which is ${claims[altered]}.`);
  const named = Object(reply?.publisher).accountId;
  return named && claims.publisher && named !== claims.publisher.accountId
    ? failed("altered", `The reply's publisher differs from the signed card's, which is ${claims.publisher.accountId}.`)
    : null;
}
