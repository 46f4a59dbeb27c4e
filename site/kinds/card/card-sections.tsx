import type { CardClaims, TrustReply } from "../../../shared/kinds/card/card.ts";
import type { SectionsProps } from "../../marks/use-sections.tsx";
import { CardDetails } from "./card-details.tsx";
import { Versions } from "./versions.tsx";

export function Sections({ reply, evidence }: SectionsProps<TrustReply>) {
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
