import * as z from "zod";

const signedToolSchema = z.object({
  name: z.string(),
  fingerprint: z.string(),
  /** Of the members that MCP defines, for a tool that has others: its official clients drop those. */
  standardFingerprint: z.string().optional(),
  /** By its own hint. */
  destructive: z.boolean().optional(),
});

/** What a card signs of an MCP server. Its other permissions are declared either way. */
export const mcpClaimSchema = z.object({
  basis: z.enum(["observed", "declared"]).describe("Whether the issuer listed the tools, or the publisher did"),
  url: z.string().optional().describe("Where they were observed"),
  tools: z.array(signedToolSchema),
  instructions: z.string().nullable().describe("The fingerprint of the server's instructions"),
  stillDeclared: z.array(z.string()).describe("What of `permissions` nobody observed"),
});
export type McpClaim = z.infer<typeof mcpClaimSchema>;
export type Fingerprints = Pick<McpClaim, "tools" | "instructions">;

const differenceSchema = z.object({
  name: z.string().nullable().describe("Null is the server's instructions"),
  how: z.enum(["added", "removed", "changed"]),
  before: z.string().nullable(),
  after: z.string().nullable(),
});
export type ToolDifference = z.infer<typeof differenceSchema>;

export const observationSchema = z.object({
  agentId: z.string(),
  version: z.string(),
  url: z.string(),
  observedAt: z.int().describe("When the issuer last had the whole list"),
  problem: z.string().nullable().describe("Why its latest try gave none"),
  changed: z.boolean(),
  differences: z.array(differenceSchema).describe("By fingerprint"),
  definitions: z
    .record(z.string(), z.unknown())
    .describe("By fingerprint: those that are signed, and those that differ"),
});
export type Observation = z.infer<typeof observationSchema>;
