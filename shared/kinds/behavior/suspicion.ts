import type { SuspicionFlags } from "../../wire/behavior-wire.ts";
import type { Batch } from "./batch.ts";
import type { Score } from "./score.ts";

const PERFECT_BATCHES = 3;

export const FLAG_MEANINGS = {
  ALL_CONSTRAINTS_PASS: "All of more than five constraints passed.",
  UNIFORM_VARIANCE: "Three or more input classes have nearly the same variance.",
  NO_ANOMALIES: "There was no anomaly in over 500 actions.",
  COUNT_MISMATCH: "The counts disagree with the span of sequence numbers.",
  SEQUENCE_OVERLAP: "The sequence numbers restart, or overlap the batch before.",
  NO_EVENT_SAMPLE: "The batch has no event sample.",
  REUSED_BATCH_HASH: "An earlier batch had the same batchHash.",
  PERFECT_STREAK: "Three or more batches in a row were perfect.",
};
export type Flag = keyof typeof FLAG_MEANINGS;

interface History {
  lastSequenceEnd: number | null;
  isHashReused: boolean;
  /** Including this batch. */
  perfectStreak: number;
}

/** Flags are public, and never change the score. */
export function flagsOf({ scores, evidence, sequenceStart, sequenceEnd }: Batch, history: History): Flag[] {
  const { constraints, behaviorSamples, anomalySummary, auditCompleteness } = scores;
  const span = sequenceEnd - sequenceStart + 1;
  const variances = behaviorSamples.map(({ outputVariance }) => outputVariance);
  const raised: Record<Flag, boolean> = {
    ALL_CONSTRAINTS_PASS: constraints.length > 5 && constraints.every(({ passed }) => passed),
    UNIFORM_VARIANCE: variances.length >= 3 && Math.max(...variances) - Math.min(...variances) < 0.005,
    NO_ANOMALIES: anomalySummary.totalActions > 500 && anomalySummary.anomalyCount === 0,
    // A zero means that nothing was reported. Too few log entries cost points; too many would hide a gap.
    COUNT_MISMATCH: [
      evidence.totalEventsInBatch,
      anomalySummary.totalActions || span,
      auditCompleteness.expectedLogEntries || span,
      Math.max(auditCompleteness.actualLogEntries, span),
    ].some((count) => count !== span),
    SEQUENCE_OVERLAP: history.lastSequenceEnd !== null && sequenceStart <= history.lastSequenceEnd,
    NO_EVENT_SAMPLE: evidence.eventSample.length === 0,
    REUSED_BATCH_HASH: history.isHashReused,
    PERFECT_STREAK: history.perfectStreak >= PERFECT_BATCHES,
  };
  return (Object.keys(raised) as Flag[]).filter((flag) => raised[flag]);
}

export function isPerfect({ breakdown }: Score): boolean {
  return (
    breakdown.constraintAdherence === 350 &&
    breakdown.behavioralConsistency >= 198 &&
    breakdown.anomalyRate === 150 &&
    breakdown.auditCompleteness === 100
  );
}

export function describeFlags(flags: Flag[]): SuspicionFlags {
  return {
    flagCount: flags.length,
    flags,
    message: flags.map((flag) => FLAG_MEANINGS[flag]).join(" ") || "No suspicious pattern was found.",
  };
}
