import * as z from "zod";
import { type Envelope, envelopeId } from "../proof/envelope.ts";
import { laterStatements } from "../proof/later-statements.ts";
import { failed, notChecked, type Outcome, passed, waived } from "../proof/report.ts";
import type { Sources } from "../proof/verify-proof.ts";
import { formatTime } from "../time.ts";
import { isAuditSigned } from "./auditor-signature.ts";
import { anchorMessageOf, askMirror, carries, consensusTimeOf, topicMessageSchema } from "./mirror.ts";
import { anchorReplySchema, publicScoreSchema, successSchema } from "./reply-schemas.ts";

const claimsSchema = z.object({
  display: z.number(),
  creditRating: z.string(),
  reportingMode: z.string(),
  batchSha256: z.string(),
  auditor: z.object({ name: z.string(), publicKey: z.string(), signature: z.string() }).nullable(),
});

export async function checkBehaviorStatus(envelope: Envelope, sources: Sources): Promise<Outcome> {
  const { event, subject: agentId } = envelope.statement;
  const claims = event === "scored" ? claimsSchema.safeParse(envelope.statement.claims).data : undefined;
  if (!claims) return failed("The statement is not a behavior score.");
  const { auditor, batchSha256 } = claims;
  if (claims.reportingMode !== "self-reported" && !(auditor && isAuditSigned({ agentId, batchSha256 }, auditor))) {
    return failed("The score is called audited, but has no valid signature of an auditor.");
  }

  const [record, [later]] = await Promise.all([
    sources.issuer.record(`/v1/licenses/public/${encodeURIComponent(agentId)}`),
    laterStatements(envelope, sources, ["scored", "revoked", "terminated"], 1),
  ]);
  if (later?.event === "scored")
    return failed(`A score of ${later.claims.display} replaced it on ${formatTime(later.issuedAt)}.`);
  if (later) return failed(`The license was ${later.event}: ${later.claims.reason}`);
  const status = successSchema(publicScoreSchema).safeParse(record).data?.data.license.status;
  if (!status) return notChecked("The server did not say whether the license is active.");
  const basis = auditor ? `signed by the auditor ${auditor.name}` : "self-reported";
  return status === "active"
    ? passed(`The latest score: ${claims.display}, ${claims.creditRating}, ${basis}.`)
    : failed(`The license is ${status}.`);
}

/** Asks a mirror node for the message that the issuer says is this statement's. */
export async function checkHederaAnchor(envelope: Envelope, { issuer, mirrorUrl }: Sources): Promise<Outcome> {
  const said = anchorReplySchema.safeParse(await issuer.record(`/v1/licenses/anchors/${envelopeId(envelope)}`)).data;
  if (!said?.hedera) return waived("The issuer names no Hedera message for this statement.");
  const { topicId, sequenceNumber, consensusTimestamp } = said.hedera;
  const mirror = mirrorUrl ?? said.mirrorUrl;
  if (!mirror || !URL.canParse(mirror)) return notChecked("The issuer names no mirror node; give one with --mirror.");

  const where = `message ${sequenceNumber} of topic ${topicId}`;
  const message = await askMirror(
    mirror,
    `topics/${encodeURIComponent(topicId)}/messages/${sequenceNumber}`,
    topicMessageSchema,
  );
  if (!message) return failed(`${new URL(mirror).host} does not have ${where}.`);
  if (!carries(message, anchorMessageOf(envelope)) || consensusTimeOf(message) !== consensusTimestamp) {
    return failed(`The hash or the time of ${where} is not this statement's.`);
  }
  return passed(`${new URL(mirror).host} has its SHA-256 as ${where}.`);
}
