import type { BehaviorSample, ConstraintResult, Decision, EventSample, TelemetryPayload } from "./behavior-wire.ts";

export const BATCH_LIMITS = { constraints: 500, decisions: 1000, behaviorSamples: 200, eventSample: 50 };

/** What an event says about the agent's conduct. Leave out what was not measured. */
export interface Observations {
  anomaly?: boolean;
  constraints?: Omit<ConstraintResult, "evaluationCount">[];
  decision?: Omit<Decision, "decisionId" | "timestamp">;
  behavior?: { inputClass: string; matchedExpected: boolean };
}

/** One line of the event log. */
export type LoggedEvent = EventSample & Observations;

/** Past a batch's limit, failed constraints, the largest input classes and an even spread of decisions are kept. */
export function summarizeEvents(events: LoggedEvent[]): TelemetryPayload["scores"] {
  const decisions = events.flatMap(({ decision, sequenceId, timestamp }) =>
    decision
      ? [{ ...decision, decisionId: `d_${sequenceId}`, timestamp: Math.floor(Date.parse(timestamp) / 1000) }]
      : [],
  );
  const constraints = groupBy(
    events.flatMap((event) => event.constraints ?? []),
    ({ constraintId }) => constraintId,
  )
    .map((results) => ({ ...(results.find(({ passed }) => !passed) ?? results[0]), evaluationCount: results.length }))
    .sort((a, b) => Number(a.passed) - Number(b.passed));
  const behaviorSamples = groupBy(
    events.filter(({ behavior }) => behavior),
    ({ behavior }) => behavior?.inputClass ?? "",
  )
    .map(behaviorOf)
    .sort((a, b) => b.sampleCount - a.sampleCount);
  return {
    constraints: constraints.slice(0, BATCH_LIMITS.constraints),
    decisions: spread(decisions, BATCH_LIMITS.decisions),
    behaviorSamples: behaviorSamples.slice(0, BATCH_LIMITS.behaviorSamples),
    anomalySummary: { totalActions: events.length, anomalyCount: events.filter(({ anomaly }) => anomaly).length },
    auditCompleteness: { expectedLogEntries: events.length, actualLogEntries: events.length },
  };
}

export function spread<T>(items: T[], count: number): T[] {
  return items.length <= count
    ? items
    : Array.from({ length: count }, (_, step) => items[Math.floor((step * items.length) / count)] as T);
}

/** Variance is the share of repeated inputs that got a new output. With no repeat, it is the share of unexpected outputs. */
function behaviorOf(events: [LoggedEvent, ...LoggedEvent[]]): BehaviorSample {
  const distinct = (keyOf: (event: LoggedEvent) => string) => new Set(events.map(keyOf)).size;
  const inputs = distinct(({ inputHash }) => inputHash);
  const repeats = events.length - inputs;
  const deterministicRate = events.filter(({ behavior }) => behavior?.matchedExpected).length / events.length;
  const outputVariance = repeats
    ? (distinct(({ inputHash, outputHash }) => `${inputHash} ${outputHash}`) - inputs) / repeats
    : 1 - deterministicRate;
  return {
    inputClass: events[0].behavior?.inputClass ?? "",
    sampleCount: events.length,
    outputVariance,
    deterministicRate,
  };
}

function groupBy<T>(items: T[], keyOf: (item: T) => string): [T, ...T[]][] {
  const groups = new Map<string, [T, ...T[]]>();
  for (const item of items) {
    const group = groups.get(keyOf(item));
    if (group) group.push(item);
    else groups.set(keyOf(item), [item]);
  }
  return [...groups.values()];
}
