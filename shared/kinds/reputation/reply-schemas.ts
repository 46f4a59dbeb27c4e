import * as z from "zod";
import { countSchema } from "../../proof/field-schemas.ts";
import type * as wire from "../../wire/reputation-wire.ts";
import { OUTCOMES } from "./request-schemas.ts";

const points = z.int().min(0).max(1000);
const dimensions = z.object({
  reliability: points,
  quality: points,
  financial: points,
  security: points,
  stability: points,
});
const standing = z.object({
  composite_score: points,
  confidence: z.enum(["low", "medium", "high"]),
  recommendation: z.enum(["clear", "review", "caution"]),
  identity_level: z.int().min(0).max(2),
  vouched_by_own_operator: z.boolean().optional().describe("Level 2 is the word of its own operator"),
  self_reported_share: z.number().min(0).max(1),
});
const named = standing.extend({
  sid: z.string(),
  agent_name: z.string(),
  withdrawn: z.object({ reason: z.string() }).optional().describe("The issuer took it down, and its scores are 0"),
});
const updated_scores = standing.extend({ dimensions });
const voucher = z
  .object({ account_id: z.string(), name: z.string(), at: z.string(), own_operator: z.boolean().optional() })
  .nullable();

export const paginationSchema = z.object({ limit: countSchema, offset: countSchema, total: countSchema });

export const registeredSchema = standing.extend({
  sid: z.string(),
  name: z.string(),
  fingerprint: z.string(),
  message: z.string(),
}) satisfies z.ZodType<wire.RegisteredAgent>;

export const publicReputationSchema = named.extend({
  operator_name: z.string(),
  operator_account_id: z.string().optional(),
}) satisfies z.ZodType<wire.PublicReputation>;

export const reputationSchema = named.extend({
  ...dimensions.shape,
  operator: z.object({ name: z.string(), account_id: z.string().optional(), score: points, verified: z.boolean() }),
  config_fingerprint: z.string(),
  transaction_count: countSchema,
  last_updated: z.string(),
}) satisfies z.ZodType<wire.Reputation>;

export const recordedSchema = z.object({
  transaction_id: z.string(),
  sid: z.string(),
  updated_scores,
  self_reported_share: z.number(),
  message: z.string(),
}) satisfies z.ZodType<wire.RecordedTransaction>;

export const configChangeSchema = z.object({
  change_detected: z.boolean(),
  change_type: z.enum(["model_swap", "prompt_update", "tool_change", "memory_change"]).nullable(),
  updated_scores,
  fingerprint_hash: z.string(),
  message: z.string(),
}) satisfies z.ZodType<wire.ConfigChange>;

export const fleetAgentSchema = standing.extend({
  sid: z.string(),
  name: z.string(),
  transaction_count: countSchema,
  created_at: z.string(),
}) satisfies z.ZodType<wire.FleetAgent>;

export const reportSchema = reputationSchema.extend({
  description: z.string(),
  registered_at: z.string(),
  vouched_by: voucher,
  outcome_counts: z.record(z.enum(OUTCOMES), countSchema),
  score_history: z.array(
    z.object({
      event_type: z.string(),
      composite_score: points,
      dimensions,
      created_at: z.string(),
      transaction_type: z.string().optional(),
      self_reported: z.boolean().optional(),
      reporter: z.object({ account_id: z.string(), name: z.string() }).optional().describe("For the owner alone"),
      voided: z.boolean().optional(),
      metadata: z.record(z.string(), z.unknown()).optional(),
    }),
  ),
  pagination: paginationSchema,
  config_history: z
    .array(
      z.object({
        fingerprint: z.string(),
        change_type: z.string().nullable(),
        model_provider: z.string(),
        model_name: z.string(),
        created_at: z.string(),
      }),
    )
    .describe("The newest 100"),
}) satisfies z.ZodType<wire.ReputationReport>;

/** What the agent's public page shows. */
export const profileSchema = publicReputationSchema.extend({
  operator_verified: z.boolean(),
  description: z.string(),
  dimensions,
  transaction_count: countSchema,
  registered_at: z.string(),
  vouched_by: voucher,
  basis: z.enum(["self-reported", "reported"]).optional(),
  obstacles: z.array(z.string()),
  history: z.array(z.object({ at: countSchema, value: points })),
  signed: z.object({
    basis: z.string().optional(),
    statement_id: z.string(),
    sequence: countSchema,
    composite_score: points,
    recommendation: standing.shape.recommendation,
    issued_at: countSchema,
  }),
});
export type ReputationProfile = z.infer<typeof profileSchema>;

export const voidedSchema = z.object({
  accountId: z.string(),
  recomputed: z.array(z.string()).describe("The SIDs that have their new scores already"),
  done: z.boolean().describe("False while the rest goes on in the background"),
});
export type Voided = z.infer<typeof voidedSchema>;
