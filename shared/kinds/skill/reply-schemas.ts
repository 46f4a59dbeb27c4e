import * as z from "zod";
import { publisherSchema } from "../../accounts/publisher-schema.ts";
import { countSchema, hexSchema } from "../../proof/field-schemas.ts";
import { envelopeSchema } from "../../proof/parse-envelope.ts";
import { findingSchema, SECURITY_LEVELS } from "../../review/findings/finding.ts";
import type { CertificateVerification } from "../../wire/skill-wire.ts";
import { readingSchema, riskLevelSchema, sandboxSchema, voteSchema } from "./review/vote.ts";

export const PRODUCT_TYPES = ["SKILL", "API", "SKILL_API"] as const;
export type ProductType = (typeof PRODUCT_TYPES)[number];

const strings = z.array(z.string());
const status = z.enum(["PENDING", "REJECTED", "APPROVED", "DEPRECATED", "SUSPENDED"]);
const roundType = z.enum(["INITIAL_AUDIT", "RE_AUDIT"]);
const endpointStatus = z.enum(["PASSED", "FAILED", "NOT_TESTED"]);

const probeSchema = z.object({ url: z.string(), status: endpointStatus, detail: z.string() });
export type Probe = z.infer<typeof probeSchema>;

const sourceCheckSchema = z.object({
  status: z.enum(["MATCH", "MISMATCH", "UNAVAILABLE", "NOT_CHECKED"]),
  detail: z.string(),
});
export type SourceCheck = z.infer<typeof sourceCheckSchema>;

const roundSchema = z.object({
  roundType,
  ruleSet: countSchema,
  openedAt: z.string(),
  outcome: z.enum(["PENDING", "APPROVED", "REJECTED"]),
  sandbox: sandboxSchema,
  verdicts: z.array(voteSchema),
  source: sourceCheckSchema.nullable(),
  probes: z.array(probeSchema).nullable(),
  payloadHash: hexSchema(32).nullable(),
});
export type Round = z.infer<typeof roundSchema>;

export const verificationSchema = z.object({
  submissionId: z.string(),
  valid: z.boolean(),
  status,
  summary: z.string(),
  reasons: strings.describe("Why it is not valid"),
  activeFlagCount: countSchema,
  securityLevel: z.enum(SECURITY_LEVELS),
  sandboxRiskLevel: riskLevelSchema,
  skillName: z.string(),
  skillVersion: z.string().nullable(),
  productType: z.enum(PRODUCT_TYPES),
  publisher: publisherSchema,
  url: z.string(),
  certificateIssuedAt: z.string().nullable(),
  roundType,
  retainedWarnings: z.array(findingSchema),
  warnings: strings.optional().describe("Those of its Mark"),
  endpointStatus: endpointStatus.optional(),
  apiDisclaimer: z.string().optional(),
  manifest: z.object({
    name: z.string(),
    description: z.string(),
    version: z.string().nullable(),
    capabilities: strings,
    externalCalls: strings,
  }),
  endpointReview: z.object({ observedUrls: strings, declaredEndpoints: strings }),
  secretsNamed: strings,
  council: z.array(voteSchema.omit({ findings: true })),
  coverage: z.object({
    covers: z.string(),
    notCovered: strings,
    note: z.string(),
    folderHash: z.string().optional().describe("Of the list of files, where the whole folder is covered"),
    fileCount: countSchema.optional(),
  }),
  distribution: z
    .object({ name: z.string(), description: z.string(), digest: z.string() })
    .optional()
    .describe("Where `skills add` can install it: its entry in the index"),
  sourceHash: z.string(),
  commitSha: z.string().nullable(),
  sourceMatched: z
    .boolean()
    .nullable()
    .describe("Whether the file at url was this one when it was reviewed; null if it was not read"),
  payloadHash: hexSchema(32).nullable(),
  onChain: z
    .object({ chainId: countSchema, contract: hexSchema(20), transactionHash: hexSchema(32).nullable() })
    .nullable()
    .describe("Null until the commitment is mined"),
}) satisfies z.ZodType<CertificateVerification>;
export type Verification = z.infer<typeof verificationSchema>;

export const fullRecordSchema = verificationSchema.extend({
  submittedAt: z.string(),
  rounds: z.array(roundSchema),
  certificate: envelopeSchema.nullable(),
});
export type FullRecord = z.infer<typeof fullRecordSchema>;

const monitoringSchema = z.object({
  checkedAt: z.string(),
  source: sourceCheckSchema,
  endpointStatus,
  probes: z.array(probeSchema),
});
export type Monitoring = z.infer<typeof monitoringSchema>;

export const liveStatusSchema = verificationSchema
  .pick({ submissionId: true, valid: true, status: true, activeFlagCount: true })
  .extend({
    flags: z.object({ open: countSchema, confirmed: countSchema, dismissed: countSchema }),
    viewCount: countSchema.describe("Of the verify route; approximate"),
    monitoring: monitoringSchema.nullable(),
  });
export type LiveStatus = z.infer<typeof liveStatusSchema>;

export const sourceIntegritySchema = verificationSchema
  .pick({
    submissionId: true,
    sourceHash: true,
    payloadHash: true,
    url: true,
    commitSha: true,
    sourceMatched: true,
    onChain: true,
    coverage: true,
  })
  .extend({ algorithm: z.string(), normalization: z.string(), payloadHashAlgorithm: z.string() });

export const comparisonSchema = z.object({
  match: z.boolean(),
  expectedHash: z.string(),
  actualHash: z.string(),
  differences: z
    .object({
      changed: strings,
      removed: strings,
      added: strings.nullable().describe("Null if the folder was not listed"),
    })
    .optional()
    .describe("For the certificate of a folder. The two hashes are those of its SKILL.md."),
});
export type Comparison = z.infer<typeof comparisonSchema>;

export const listingSchema = verificationSchema
  .pick({
    submissionId: true,
    valid: true,
    status: true,
    skillName: true,
    skillVersion: true,
    securityLevel: true,
    publisher: true,
    url: true,
    sourceHash: true,
    certificateIssuedAt: true,
  })
  .extend({
    id: z.string(),
    description: z.string(),
    verifyUrl: z.string(),
    folder: z
      .object({
        matchHash: z.string(),
        isFaulty: z.boolean().describe("It is suspended for what its files hold"),
        faultyHashes: z.array(z.string()).describe("Of those that are at fault by themselves"),
      })
      .optional()
      .describe("Where it covers a whole folder"),
  });
export type Listing = z.infer<typeof listingSchema>;

export const listingPageSchema = z.object({ certificates: z.array(listingSchema), next: countSchema.nullable() });
export type ListingPage = z.infer<typeof listingPageSchema>;

export const flagSchema = z.object({
  flagId: z.string(),
  submissionId: z.string(),
  walletAddress: z.string(),
  reason: z.string(),
  status: z.enum(["open", "dismissed", "confirmed"]),
  createdAt: countSchema,
});
export type Flag = z.infer<typeof flagSchema>;

export const flagPageSchema = z.object({ flags: z.array(flagSchema), next: countSchema.nullable() });
export type FlagPage = z.infer<typeof flagPageSchema>;

export const fileListSchema = z.object({
  folderHash: z.string(),
  files: z.array(z.object({ path: z.string(), sha256: z.string(), size: countSchema, reading: readingSchema })),
});
export type FileList = z.infer<typeof fileListSchema>;

export const submittedSchema = verificationSchema
  .pick({ submissionId: true, status: true, reasons: true })
  .extend({ folderHash: z.string().optional() });
export type Submitted = z.infer<typeof submittedSchema>;
