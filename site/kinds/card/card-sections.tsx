import type { CardClaims, TrustReply } from "../../../shared/kinds/card/card.ts";
import type { Async } from "../../browser/use-async.ts";
import type { CheckedEvidence } from "../../marks/verifier.ts";
import { CardDetails } from "./card-details.tsx";
import { Versions } from "./versions.tsx";

export function CardSections({ reply, evidence }: { reply: TrustReply; evidence: Async<CheckedEvidence> }) {
  return (
    <>
      <CardDetails claims={reply.card.statement.claims as CardClaims} evidence={evidence} isRevoked={reply.revoked} />
      <Versions agentId={reply.agentId} shown={reply.version} />
      <p>
        <a href="/trust/verify">Check another agent, or a card or badge that you were given</a>
      </p>
    </>
  );
}
