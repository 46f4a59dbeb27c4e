import { type Envelope, envelopeId } from "../proof/envelope.ts";
import { laterStatements } from "../proof/later-statements.ts";
import { failed, notChecked, type Outcome, passed } from "../proof/report.ts";
import { checkSignatures } from "../proof/steps/signatures.ts";
import type { Sources } from "../proof/verify-proof.ts";
import { formatTime, nowSeconds } from "../time.ts";
import { cardClaimsOf, trustReplySchema } from "./card.ts";

const MAX_SNAPSHOT_AGE_SECONDS = 300;

export async function checkCardStatus(envelope: Envelope, sources: Sources): Promise<Outcome> {
  const claims = cardClaimsOf(envelope);
  if (!claims) return failed("The statement is not a Trust Card.");
  const [record, revocations] = await Promise.all([
    sources.issuer.record(
      `/api/trust/${encodeURIComponent(claims.agentId)}?version=${encodeURIComponent(claims.version)}`,
    ),
    laterStatements(envelope, sources, ["revoked"]),
  ]);
  const revocation = revocations.find(({ claims: { version } }) => version === null || version === claims.version);
  if (revocation) return failed(`Revoked on ${formatTime(revocation.issuedAt)}: ${revocation.claims.reason}`);

  const reply = trustReplySchema.safeParse(record).data;
  if (!reply || envelopeId(reply.card) !== envelopeId(envelope)) {
    return reply && checkSignatures(reply.card, sources.root).result === "passed"
      ? failed("The issuer serves a different card for this version.")
      : notChecked(`Revocation was not checked: ${sources.issuer.baseUrl} does not know this card.`);
  }
  if (reply.revoked) return failed(`Revoked: ${reply.revokeReason}`);
  if (reply.snapshotAt !== undefined && nowSeconds() - reply.snapshotAt > MAX_SNAPSHOT_AGE_SECONDS) {
    return notChecked("Revocation was not checked: the server is a static portal, which cannot know of later ones.");
  }
  return passed("Not revoked.");
}
