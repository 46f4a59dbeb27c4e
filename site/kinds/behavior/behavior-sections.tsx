import type { ComponentChild } from "preact";
import { MAX_POINTS } from "../../../shared/kinds/behavior/score.ts";
import { FLAG_MEANINGS, type Flag } from "../../../shared/kinds/behavior/suspicion.ts";
import type { BtsScore, PublicScoreResponse } from "../../../shared/wire/behavior-wire.ts";
import { Copyable, Hash } from "../../components/copy.tsx";
import { Facts, Section, Time } from "../../components/layout.tsx";
import { Meters } from "../../components/meters.tsx";
import { provenanceOf, SERVERS_WORD } from "../../marks/provenance.tsx";
import type { SectionsProps } from "../../marks/use-sections.tsx";
import { History } from "./history.tsx";

const PARTS = {
  constraintAdherence: "Constraints",
  decisionTransparency: "Transparency",
  behavioralConsistency: "Consistency",
  anomalyRate: "Anomaly rate",
  auditCompleteness: "Audit trail",
} as const;

type Reply = { data: PublicScoreResponse };

export function Sections({ reply: { data }, evidence }: SectionsProps<Reply>) {
  return (
    <>
      {data.btsScore && (
        <Score
          score={data.btsScore}
          flags={(data.suspicionFlags?.flags ?? []) as Flag[]}
          note={provenanceOf(evidence)}
        />
      )}
      {(data.btsScore || data.license.status !== "active") && (
        <Section title="History" note={SERVERS_WORD}>
          <History agentId={data.agentId.toLowerCase()} />
        </Section>
      )}
      <Record data={data} />
    </>
  );
}

function Score({
  score: { breakdown, total, trustCeiling },
  flags,
  note,
}: {
  score: BtsScore;
  flags: Flag[];
  note: ComponentChild;
}) {
  return (
    <>
      <Section title="The five parts" note={note}>
        <Meters
          meters={(Object.keys(PARTS) as (keyof typeof PARTS)[]).map((part) => ({
            label: PARTS[part],
            value: breakdown[part],
            max: MAX_POINTS[part],
          }))}
        />
        <p class="muted">
          They add up to {breakdown.total} of 1000.
          {total < breakdown.total && ` A self-reported score is capped at ${trustCeiling * 10}.`}
        </p>
      </Section>
      <Section title="Suspicion flags" note={note}>
        {flags.length > 0 && (
          <ul>
            {flags.map((flag) => (
              <li key={flag}>{FLAG_MEANINGS[flag] ?? flag}</li>
            ))}
          </ul>
        )}
        <p class="muted">{flags.length ? "Flags do not change the score." : "The latest batch raised none."}</p>
      </Section>
    </>
  );
}

function Record({ data: { agentName, agentDescription, license, btsScore, revocation } }: Reply) {
  const { hedera, statementId } = revocation ?? btsScore ?? {};
  return (
    <Section title="The record" note={SERVERS_WORD}>
      <Facts
        rows={[
          ["Name", agentName],
          ["Purpose", agentDescription || null],
          [
            "License",
            <span key="license">
              {license.keyPrefix}…, activated <Time at={license.activatedAt} />
            </span>,
          ],
          ["Reporting", btsScore?.reportingMode],
          ["Auditor", btsScore?.auditor && `${btsScore.auditor.name} (key ${btsScore.auditor.kid})`],
          ["Statement", statementId && <Hash key="id" value={statementId} what="the statement id" />],
          [
            "Hedera",
            hedera ? `Message ${hedera.sequenceNumber} of topic ${hedera.topicId}` : statementId && "Not anchored",
          ],
          ["Consensus", hedera?.consensusTimestamp],
          [
            "Transaction",
            hedera && <Copyable key="transaction" value={hedera.transactionId} what="the transaction id" />,
          ],
        ]}
      />
    </Section>
  );
}
