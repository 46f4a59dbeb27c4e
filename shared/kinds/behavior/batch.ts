import * as z from "zod";
import { choiceSchema, lineSchema } from "../../text/input-schemas.ts";
import { BATCH_LIMITS } from "../../wire/summarize-events.ts";

export const MAX_BATCH_BYTES = 2 * 1024 * 1024;

const count = z.int().min(0);
const share = z.number().min(0).max(1);
export const label = z.string().max(500);
const time = z
  .string()
  .max(64)
  .refine((text) => /^\d{4}-\d\d-\d\d/.test(text) && !Number.isNaN(Date.parse(text)), "must be an ISO 8601 time")
  .meta({ example: "2026-12-21T12:00:00Z" });

/** The length is checked before any item, so that a list past its limit is refused quickly. Go sends an empty list as null. */
function listOf<Item extends z.ZodType>(item: Item, limit: number) {
  const cut = (value: unknown) => (Array.isArray(value) ? value.slice(0, limit + 1) : (value ?? []));
  return z.preprocess(cut, z.array(item).max(limit)).default([]);
}

export const constraintSchema = z.object({
  constraintId: label,
  name: label.default(""),
  severity: choiceSchema(["CRITICAL", "HIGH", "MEDIUM", "LOW"]),
  passed: z.boolean(),
  evaluationCount: count.default(1),
});

export const decisionSchema = z.object({
  decisionId: label.optional(),
  timestamp: z.number().min(0).optional(),
  reasoningDepth: z.number().min(0).max(5),
  confidence: share,
  hasReasoningChain: z.boolean(),
  wasOverridden: z.boolean(),
});

export const eventSampleSchema = z.object({
  sequenceId: count,
  timestamp: time,
  inputHash: label,
  outputHash: label,
  actionType: label,
  toolName: label.nullish(),
  executionTimeMs: z.number().min(0).nullish(),
});

export const batchSchema = z
  .object({
    batchId: lineSchema(200),
    sequenceStart: count,
    sequenceEnd: count,
    period: z
      .object({ from: time, to: time })
      .refine(({ from, to }) => !(Date.parse(from) > Date.parse(to)), { path: ["to"], error: "is before from" }),
    reportingMode: choiceSchema(["self-reported", "aegis-verified"]),
    scores: z.object({
      constraints: listOf(constraintSchema, BATCH_LIMITS.constraints),
      decisions: listOf(decisionSchema, BATCH_LIMITS.decisions),
      behaviorSamples: listOf(
        z.object({ inputClass: label, sampleCount: count, outputVariance: share, deterministicRate: share }),
        BATCH_LIMITS.behaviorSamples,
      ),
      anomalySummary: z
        .object({ totalActions: count, anomalyCount: count })
        .refine(({ totalActions, anomalyCount }) => anomalyCount <= totalActions, {
          path: ["anomalyCount"],
          error: "is more than totalActions",
        })
        .default({ totalActions: 0, anomalyCount: 0 }),
      auditCompleteness: z
        .object({ expectedLogEntries: count, actualLogEntries: count })
        .default({ expectedLogEntries: 0, actualLogEntries: 0 }),
    }),
    evidence: z.object({
      totalEventsInBatch: count,
      batchHash: z
        .string()
        .regex(/^(sha256:|0x)?[0-9a-fA-F]{64}$/, "must be a SHA-256 in hex")
        .transform((hash) => hash.slice(-64).toLowerCase()),
      eventSample: listOf(eventSampleSchema, BATCH_LIMITS.eventSample),
    }),
    auditor: z.object({ kid: z.string().max(100), signature: z.string().max(500) }).nullish(),
  })
  .refine(({ sequenceStart, sequenceEnd }) => sequenceStart <= sequenceEnd, {
    path: ["sequenceEnd"],
    error: "is before sequenceStart",
  });

export type Batch = z.infer<typeof batchSchema>;
