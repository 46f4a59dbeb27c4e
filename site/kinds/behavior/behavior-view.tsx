import type { ComponentChild } from "preact";
import { behaviorAddresses } from "../../../shared/kinds/behavior/addresses.ts";
import { MAX_POINTS } from "../../../shared/kinds/behavior/score.ts";
import { FLAG_MEANINGS, type Flag } from "../../../shared/kinds/behavior/suspicion.ts";
import { behaviorVerdictOf } from "../../../shared/kinds/behavior/verdict.ts";
import { formatTime } from "../../../shared/time.ts";
import type { BtsScore, PublicScoreResponse } from "../../../shared/wire/behavior-wire.ts";
import { brand } from "../../browser/document.ts";
import { Copyable, Hash } from "../../components/copy.tsx";
import { Facts, Section, Time } from "../../components/layout.tsx";
import { Meters } from "../../components/meters.tsx";
import { TONE_SIGNALS } from "../../components/results.tsx";
import type { WithKinds } from "../../marks/kind.ts";
import { checkShown } from "../../marks/load-verifier.ts";
import { MarkPage } from "../../marks/mark-page.tsx";
import type { Wording } from "../../marks/mark-verdict.tsx";
import { provenanceOf, SERVERS_WORD } from "../../marks/provenance.tsx";
import { History } from "./history.tsx";
import { warningsInWords } from "./warnings.ts";

const PARTS = {
  constraintAdherence: "Constraints",
  decisionTransparency: "Transparency",
  behavioralConsistency: "Consistency",
  anomalyRate: "Anomaly rate",
  auditCompleteness: "Audit trail",
} as const;

const LOW_RATINGS: Partial<Record<BtsScore["creditRating"], string[]>> = {
  UNRATED: ["A score below 70 is too low for a rating."],
  FLAGGED: ["A score below 50 points to serious failures. Do not rely on this agent."],
};

type Reply = { data: PublicScoreResponse };

const loadRules = async () => (await import("../../../shared/kinds/behavior/index.ts")).behaviorRules;

export function BehaviorView({ agentId, kinds }: WithKinds & { agentId: string }) {
  const check = ({ data: { agentName, btsScore, suspicionFlags, revocation } }: Reply) => {
    if (!btsScore && !revocation) return null;
    const { total, display, creditRating, trustCeiling, breakdown, reportingMode, auditor } = btsScore ?? {};
    return checkShown(
      { loadRules, subject: agentId },
      {
        agentName,
        total,
        display,
        creditRating,
        trustCeiling,
        breakdown,
        reportingMode,
        auditor,
        flags: suspicionFlags?.flags,
      },
    );
  };
  return (
    <MarkPage
      addresses={behaviorAddresses}
      kinds={kinds}
      subject={agentId}
      noun="behavior score"
      path={`/v1/licenses/public/${agentId}`}
      subjectOf={({ data }) => data?.agentId?.toLowerCase()}
      wording={wording}
      check={check}
    >
      {({ data }, evidence) => (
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
              <History agentId={agentId} />
            </Section>
          )}
          <Record data={data} />
        </>
      )}
    </MarkPage>
  );
}

function wording({ data }: Reply): Wording {
  const { agentId, btsScore: score, license, revocation, suspicionFlags } = data;
  const signal = TONE_SIGNALS[behaviorVerdictOf(data).tone];
  if (license.status !== "active") {
    return {
      signal,
      title: `The license of ${agentId} is ${license.status}`,
      lines: [
        revocation ? `The reason given: “${revocation.reason}”` : "Its last score does not count while that lasts.",
      ],
    };
  }
  if (revocation)
    return {
      signal,
      title: `The score of ${agentId} is revoked`,
      lines: [`The reason given: “${revocation.reason}”`, "It can earn a new one, and has not yet."],
    };
  if (!score)
    return {
      signal,
      title: `${agentId} is not scored yet`,
      lines: ["Its license is active, and it has sent no telemetry."],
    };
  const source = score.auditor
    ? `telemetry that the auditor ${score.auditor.name} checked and signed`
    : "self-reported telemetry, which nobody else has checked";
  const flagged = suspicionFlags?.flagCount
    ? [`Its latest batch raised ${suspicionFlags.flagCount === 1 ? "a suspicion flag" : "suspicion flags"}.`]
    : [];
  return {
    stands: score.creditRating !== "FLAGGED",
    signal,
    title: `${agentId} scores ${score.display} (${score.creditRating})`,
    warnings: warningsInWords(data),
    lines: [
      `${brand} computed this score, out of 100, on ${formatTime(score.computedAt)} from ${source}.`,
      ...(LOW_RATINGS[score.creditRating] ?? []),
      ...flagged,
    ],
  };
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
