import { DAY_SECONDS } from "../../time.ts";
import type { Confidence, Dimensions, Recommendation, TransactionOutcome } from "../../wire/reputation-wire.ts";

/** In percent. */
export const WEIGHTS: Dimensions = { reliability: 30, quality: 25, financial: 20, security: 15, stability: 10 };
export const DIMENSIONS = Object.keys(WEIGHTS) as (keyof Dimensions)[];
export const STARTING_SCORES = { operator: 500, agent: 300 };
const STABILITY_SIGNALS: Record<TransactionOutcome, number> = {
  success: 900,
  partial: 600,
  timeout: 350,
  error: 250,
  failure: 100,
};
export const CLEAR_FROM = 700;
export const REVIEW_FROM = 400;

export const WITNESSES_NEEDED = 3;
const MAX_STEP = 50;
const CONFIDENCE_NEEDS = { high: { transactions: 100, days: 30 }, medium: { transactions: 20, days: 7 } };

export type Signals = Partial<Record<Exclude<keyof Dimensions, "stability">, number | null>>;

/** What a recommendation follows from. Dimensions keep their fractions. */
export interface TrackRecord {
  dimensions: Dimensions;
  transactions: number;
  registeredAt: number;
  identityLevel: number;
}

export function mapDimensions(value: (name: keyof Dimensions) => number): Dimensions {
  return {
    reliability: value("reliability"),
    quality: value("quality"),
    financial: value("financial"),
    security: value("security"),
    stability: value("stability"),
  };
}

/** step = clamp(α × (signal − current), ±50), where α = 0.05 + 0.10 / (1 + n/20) */
export function afterTransaction(
  { dimensions, transactions }: Pick<TrackRecord, "dimensions" | "transactions">,
  outcome: TransactionOutcome,
  signals: Signals,
): Dimensions {
  const alpha = alphaAfter(transactions);
  return mapDimensions((name) => {
    const signal = name === "stability" ? STABILITY_SIGNALS[outcome] : (signals[name] ?? dimensions[name]);
    return dimensions[name] + Math.max(-MAX_STEP, Math.min(MAX_STEP, alpha * (signal - dimensions[name])));
  });
}

/**
 * The signals that a step between rounded scores suggests, for a report whose own were not kept. A step at the limit
 * only bounds its signal, so that one never pulls the other way from `current`.
 */
export function inferredSignals(
  { before, after, transactions }: { before: Dimensions; after: Dimensions; transactions: number },
  current: Dimensions,
): Signals {
  const inferred = (name: keyof Signals) => {
    const step = after[name] - before[name];
    const signal = Math.max(0, Math.min(1000, before[name] + step / alphaAfter(transactions)));
    if (Math.abs(step) < MAX_STEP) return step === 0 ? null : signal;
    return (step > 0 ? Math.max : Math.min)(signal, current[name]);
  };
  return {
    reliability: inferred("reliability"),
    quality: inferred("quality"),
    financial: inferred("financial"),
    security: inferred("security"),
  };
}

function alphaAfter(transactions: number): number {
  return 0.05 + 0.1 / (1 + transactions / 20);
}

/** `reported` takes several other operators, who together gave at least half of its transactions. */
export function basisOf(agent: { transactions: number; selfReported: number; witnesses?: string[] }) {
  const isReported = (agent.witnesses?.length ?? 0) >= WITNESSES_NEEDED && 2 * agent.selfReported <= agent.transactions;
  return isReported ? "reported" : "self-reported";
}

export function compositeOf(dimensions: Dimensions): number {
  return Math.round(DIMENSIONS.reduce((sum, name) => sum + dimensions[name] * WEIGHTS[name], 0) / 100);
}

export function confidenceOf(
  { transactions, registeredAt }: Pick<TrackRecord, "transactions" | "registeredAt">,
  now: number,
): Confidence {
  const meets = (needs: { transactions: number; days: number }) =>
    transactions >= needs.transactions && now - registeredAt >= needs.days * DAY_SECONDS;
  return meets(CONFIDENCE_NEEDS.high) ? "high" : meets(CONFIDENCE_NEEDS.medium) ? "medium" : "low";
}

export function recommendationOf(record: TrackRecord, now: number): Recommendation {
  const composite = compositeOf(record.dimensions);
  if (composite < REVIEW_FROM) return "caution";
  return composite >= CLEAR_FROM && record.identityLevel >= 1 && confidenceOf(record, now) !== "low"
    ? "clear"
    : "review";
}

/** The one moment at which a recommendation can change by the clock alone. */
export function maturesAt({ registeredAt }: Pick<TrackRecord, "registeredAt">): number {
  return registeredAt + CONFIDENCE_NEEDS.medium.days * DAY_SECONDS;
}

/** What stands between an agent and `clear`. */
export function obstaclesOf(record: TrackRecord, now: number): string[] {
  const counted = (count: number, noun: string) => `${count} more ${noun}${count === 1 ? "" : "s"}`;
  const points = CLEAR_FROM - compositeOf(record.dimensions);
  const transactions = CONFIDENCE_NEEDS.medium.transactions - record.transactions;
  const days = Math.ceil((maturesAt(record) - now) / DAY_SECONDS);
  return [
    points > 0 && `${counted(points, "point")}, to reach ${CLEAR_FROM}`,
    transactions > 0 && counted(transactions, "reported transaction"),
    days > 0 && `${counted(days, "day")} of history`,
    record.identityLevel < 1 && "A verified identity",
  ].filter((obstacle) => obstacle !== false);
}
