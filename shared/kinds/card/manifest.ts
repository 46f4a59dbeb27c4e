// agent.json. The notary's review is this schema: it names every contradiction and understatement at once.
import validSemver from "semver/functions/valid.js";
import * as z from "zod";
import { normalizeAgentId } from "../../marks/agent-id.ts";
import { choiceSchema, normalizedBy, publishedLineSchema, publishedTextSchema } from "../../text/input-schemas.ts";
import { containsEmail } from "../../text/normalize-email.ts";
import { normalizeVersion } from "./card-name.ts";
import { normalizeHost } from "./host-pattern.ts";
import { normalizeServerUrl } from "./mcp/server-url.ts";
import { NETWORK_MODES, SECRET_MODES, TOOL_RISKS } from "./permissions.ts";
import { namesAShell } from "./shell-tools.ts";

const MAX_LIST_LENGTH = 100;

export const agentIdSchema = normalizedBy(normalizeAgentId).meta({ example: "my-agent" });
export const versionSchema = normalizedBy(normalizeVersion)
  .refine((version) => validSemver(version) !== null, "a version must be semantic, such as 1.0.0")
  .meta({ example: "1.0.0" });

export const hostsSchema = listOf(normalizedBy(normalizeHost).meta({ example: "api.example.com" })).transform(
  sortedSet,
);
export const secretNamesSchema = listOf(
  publishedLineSchema(100)
    .refine((name) => !name.includes("*"), "is a wildcard; list each secret, or declare the mode broad")
    .refine((name) => !name.includes("="), "is published, so it must be a secret's name without its value"),
).transform(sortedSet);

const toolSchema = z
  .strictObject({ name: publishedLineSchema(100), risk: choiceSchema(TOOL_RISKS) })
  .superRefine(({ name, risk }, context) => {
    if (risk !== "high" && namesAShell(name))
      context.addIssue(`"${name}" can run any command, so its risk is high, not ${risk}`);
  });

const toolsSchema = listOf(toolSchema).transform((tools, context) => {
  const risks = new Map<string, (typeof TOOL_RISKS)[number]>();
  for (const { name, risk } of tools) {
    if ((risks.get(name) ?? risk) !== risk) context.addIssue(`"${name}" is listed with two different risks`);
    risks.set(name, risk);
  }
  return [...risks].sort(([a], [b]) => (a < b ? -1 : 1)).map(([name, risk]) => ({ name, risk }));
});

const networkSchema = z
  .strictObject({ mode: choiceSchema(NETWORK_MODES), hosts: hostsSchema })
  .refine(({ mode, hosts }) => mode !== "none" || hosts.length === 0, {
    path: ["hosts"],
    error: "are listed, but the mode is none",
  });

const secretsSchema = z
  .strictObject({ mode: choiceSchema(SECRET_MODES), names: secretNamesSchema })
  .refine(({ mode, names }) => mode !== "none" || names.length === 0, {
    path: ["names"],
    error: "are listed, but the mode is none",
  });

const permissionsSchema = z.strictObject({
  network: z.preprocess(withoutStar("open", "hosts"), networkSchema),
  secrets: z.preprocess(withoutStar("broad", "names"), secretsSchema),
  tools: toolsSchema,
  dataRetention: z.strictObject({ days: z.int().min(0).nullable().describe("Null is indefinite") }),
});

export const manifestSchema = z.strictObject({
  $schema: z.string().optional(),
  agentId: agentIdSchema,
  name: publishedLineSchema(100),
  version: versionSchema,
  description: publishedTextSchema(1000),
  permissions: permissionsSchema,
  mcp: z
    .strictObject({
      url: normalizedBy(normalizeServerUrl)
        .refine((url) => !containsEmail(url), "is published, so it must not hold an e-mail address")
        .meta({ example: "https://mcp.shop.example/mcp" }),
    })
    .optional()
    .describe("An MCP server, whose tools the notary lists itself"),
});
export type Manifest = Omit<z.infer<typeof manifestSchema>, "$schema">;

export const MANIFEST_SCHEMA_PATH = "/schemas/agent-manifest.json";

export function manifestJsonSchema(): object {
  return {
    title: "Proofmark agent manifest",
    ...z.toJSONSchema(manifestSchema, { io: "input", override: ({ jsonSchema }) => void delete jsonSchema.example }),
  };
}

/** An empty list and a missing one are the same. */
function listOf<Item extends z.ZodType>(item: Item) {
  return z
    .array(item)
    .max(MAX_LIST_LENGTH)
    .nullish()
    .transform((items) => items ?? []);
}

/** Under the widest mode, `*` understates nothing: it only repeats the mode. */
function withoutStar(widestMode: string, list: string) {
  return (typed: unknown) => {
    const { mode, [list]: items } = Object(typed) as Record<string, unknown>;
    if (typeof mode !== "string" || mode.trim().toLowerCase() !== widestMode || !Array.isArray(items)) return typed;
    return { ...(typed as object), [list]: items.filter((item) => item !== "*") };
  };
}

function sortedSet(items: string[]): string[] {
  return [...new Set(items)].sort();
}
