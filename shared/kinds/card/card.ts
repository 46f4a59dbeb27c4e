import * as z from "zod";
import { publisherSchema } from "../../accounts/publisher-schema.ts";
import type { Envelope } from "../../proof/envelope.ts";
import { countSchema, hexSchema } from "../../proof/field-schemas.ts";
import { evidenceSchema } from "../../proof/parse-envelope.ts";
import { mcpClaimSchema } from "./mcp/claim.ts";
import { NETWORK_MODES, SECRET_MODES, TOOL_RISKS } from "./permissions.ts";
import { TIERS } from "./shield-score.ts";

export const cardClaimsSchema = z.object({
  agentId: z.string(),
  name: z.string(),
  version: z.string(),
  description: z.string(),
  /** Absent from the cards of format version 1. */
  publisher: publisherSchema.optional(),
  /** Of the permissions. Released verifiers accept no other, so what was observed says so in `mcp`. */
  basis: z.literal("declared"),
  permissions: z.object({
    network: z.object({ mode: z.enum(NETWORK_MODES), hosts: z.array(z.string()) }),
    secrets: z.object({ mode: z.enum(SECRET_MODES), names: z.array(z.string()) }),
    tools: z.array(z.object({ name: z.string(), risk: z.enum(TOOL_RISKS) })),
    dataRetention: z.object({ days: countSchema.nullable() }),
  }),
  mcp: mcpClaimSchema.optional(),
  shieldScore: countSchema,
  tier: z.enum(TIERS),
  breakdown: z.object({ network: countSchema, secrets: countSchema, tools: countSchema, retention: countSchema }),
});
export type CardClaims = z.infer<typeof cardClaimsSchema>;

export const trustReplySchema = z.object({
  agentId: z.string(),
  version: z.string(),
  shieldScore: countSchema,
  tier: z.enum(TIERS),
  signatureValid: z.boolean(),
  revoked: z.boolean(),
  revokeReason: z.string().optional(),
  publisher: publisherSchema.pick({ accountId: true }).optional().describe("Who owns the agent id; not from a portal"),
  warnings: z.array(z.string()).optional().describe("Those of its Mark, if it has any"),
  unlistedSince: countSchema.optional().describe("While its MCP server gives the issuer no list: when it last did"),
  card: evidenceSchema,
  snapshotAt: countSchema.optional().describe("Only from a static portal: when its revocations were last checked"),
});
export type TrustReply = z.infer<typeof trustReplySchema>;

export const versionPageSchema = z.object({
  versions: z.array(
    z.object({
      version: z.string(),
      statementId: hexSchema(32),
      shieldScore: countSchema,
      issuedAt: countSchema,
      revokeReason: z.string().nullable(),
      /** Against the next lower version. */
      changes: z.object({ added: z.array(z.string()), removed: z.array(z.string()) }).nullable(),
    }),
  ),
  next: countSchema.nullable(),
});
export type VersionPage = z.infer<typeof versionPageSchema>;

/** Null for any statement but a card. */
export function cardClaimsOf({
  statement: { kind, event, subject, claims },
}: Pick<Envelope, "statement">): CardClaims | null {
  const card = kind === "card" && event === "notarized" ? cardClaimsSchema.safeParse(claims).data : undefined;
  return card?.agentId === subject ? card : null;
}
