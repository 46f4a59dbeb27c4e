// The SDK has its own types for these, as it imports nothing. `satisfies` keeps the two alike.
import * as z from "zod";
import { countSchema } from "../../proof/field-schemas.ts";
import type * as wire from "../../wire/behavior-wire.ts";

export const TIER_SLOTS = { standard: 3, pro: 10, elite: 20 };
export const LICENSE_TIERS = ["standard", "pro", "elite"] as const;
export type LicenseTier = (typeof LICENSE_TIERS)[number];

export const LICENSE_ACTIONS = ["suspend", "restore", "revoke", "terminate"] as const;
export type LicenseAction = (typeof LICENSE_ACTIONS)[number];

const status = z.enum(["inactive", "active", "suspended", "revoked", "terminated"]);
const hederaSchema = z.object({
  topicId: z.string(),
  transactionId: z.string(),
  sequenceNumber: countSchema,
  consensusTimestamp: z.string(),
});
const flagsSchema = z.object({ flagCount: countSchema, flags: z.array(z.string()), message: z.string() });

const btsScoreSchema = z.object({
  total: countSchema,
  display: z.number(),
  creditRating: z.enum(["AAA+", "AAA", "AA+", "AA", "A+", "A", "BBB+", "BBB", "UNRATED", "FLAGGED"]),
  trustCeiling: countSchema,
  breakdown: z.object({
    constraintAdherence: countSchema,
    decisionTransparency: countSchema,
    behavioralConsistency: countSchema,
    anomalyRate: countSchema,
    auditCompleteness: countSchema,
    total: countSchema,
  }),
  computedAt: countSchema,
  reportingMode: z.enum(["self-reported", "aegis-verified"]),
  auditor: z.object({ name: z.string(), kid: z.string() }).nullable(),
  statementId: z.string(),
  hedera: hederaSchema.nullable(),
});

export const activationSchema = z.object({
  licenseId: z.string(),
  agentId: z.string(),
  status,
  activatedAt: countSchema,
  agentSlots: z.object({ used: countSchema, max: countSchema }),
}) satisfies z.ZodType<wire.ActivationResponse>;

export const heartbeatSchema = z.object({
  licenseId: z.string(),
  status,
  agentId: z.string().nullable(),
  agentName: z.string().nullable(),
  scoring: z.boolean(),
  verifyCount: countSchema,
  lastVerifiedAt: countSchema,
  btsScore: btsScoreSchema.nullable(),
}) satisfies z.ZodType<wire.VerifyResponse>;

export const telemetryReplySchema = z.object({
  batchId: z.string(),
  agentId: z.string(),
  btsScore: btsScoreSchema,
  suspicionFlags: flagsSchema,
  hedera: hederaSchema.nullable(),
}) satisfies z.ZodType<wire.TelemetryResponse>;

export const publicScoreSchema = z.object({
  agentId: z.string(),
  agentName: z.string(),
  agentDescription: z.string(),
  btsScore: btsScoreSchema.nullable(),
  lastScoreId: z
    .string()
    .nullable()
    .optional()
    .describe("The statement of its last score, also while that does not count"),
  suspicionFlags: flagsSchema.nullable(),
  warnings: z.array(z.string()).optional().describe("Those of its Mark"),
  license: z.object({ keyPrefix: z.string(), status, activatedAt: countSchema, verifyCount: countSchema }),
  revocation: z.object({ reason: z.string(), statementId: z.string(), hedera: hederaSchema.nullable() }).nullable(),
}) satisfies z.ZodType<wire.PublicScoreResponse>;

export const scoreHistorySchema = z.object({
  scores: z.array(btsScoreSchema.extend({ flags: z.array(z.string()), withdrawn: z.boolean() })),
  next: countSchema.nullable(),
});
export type ScoreHistory = z.infer<typeof scoreHistorySchema>;

export const anchorReplySchema = z.object({
  statementId: z.string().optional(),
  hedera: hederaSchema.nullable(),
  network: z.string().nullish().describe("Where the message is: mainnet, testnet, or the name of another network"),
  mirrorUrl: z.string().nullable().describe("A mirror node of that network"),
});

export const licenseSchema = z.object({
  licenseId: z.string(),
  keyPrefix: z.string(),
  email: z.string(),
  tier: z.enum(LICENSE_TIERS),
  status,
  agentId: z.string().nullable(),
  reason: z.string().nullable(),
  createdAt: countSchema,
});
export type LicenseSummary = z.infer<typeof licenseSchema>;

export const heldLicenseSchema = licenseSchema.extend({
  agentSlots: activationSchema.shape.agentSlots,
  record: publicScoreSchema.nullable().describe("Its agent's public record; null until the key is activated"),
});
export type HeldLicense = z.infer<typeof heldLicenseSchema>;

export const licensePageSchema = z.object({ licenses: z.array(licenseSchema), next: countSchema.nullable() });
export type LicensePage = z.infer<typeof licensePageSchema>;

export const auditorSchema = z.object({ kid: z.string(), name: z.string(), publicKey: z.string() });
export type Auditor = z.infer<typeof auditorSchema>;

export function successSchema<Data extends z.ZodType>(data: Data) {
  return z.object({ success: z.literal(true), data });
}
