import { behaviorAddresses } from "../../../shared/kinds/behavior/addresses.ts";
import { behaviorVerdictOf } from "../../../shared/kinds/behavior/verdict.ts";
import { formatTime } from "../../../shared/time.ts";
import type { BtsScore, PublicScoreResponse } from "../../../shared/wire/behavior-wire.ts";
import { brand } from "../../browser/document.ts";
import { TONE_SIGNALS } from "../../components/results.tsx";
import type { WithKinds } from "../../marks/kind.ts";
import { checkShown } from "../../marks/load-verifier.ts";
import { MarkPage } from "../../marks/mark-page.tsx";
import type { Wording } from "../../marks/mark-verdict.tsx";
import { useSections } from "../../marks/use-sections.tsx";
import { warningsInWords } from "./warnings.ts";

const LOW_RATINGS: Partial<Record<BtsScore["creditRating"], string[]>> = {
  UNRATED: ["A score below 70 is too low for a rating."],
  FLAGGED: ["A score below 50 points to serious failures. Do not rely on this agent."],
};

type Reply = { data: PublicScoreResponse };

const loadRules = async () => (await import("../../../shared/kinds/behavior/index.ts")).behaviorRules;

export function BehaviorView({ agentId, kinds }: WithKinds & { agentId: string }) {
  const sections = useSections(() => import("./behavior-sections.tsx"));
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
      {sections}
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
