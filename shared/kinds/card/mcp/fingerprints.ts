import { canonicalJson } from "../../../proof/canonical.ts";
import { sha256Hex } from "../../../sha256-hex.ts";
import type { Fingerprints, ToolDifference } from "./claim.ts";
import { definitionOf } from "./definition.ts";
import type { Tool, ToolList } from "./tool-list.ts";

const STANDARD_MEMBERS = [
  "name",
  "title",
  "description",
  "inputSchema",
  "outputSchema",
  "annotations",
  "icons",
  "_meta",
];
const STANDARD_ANNOTATIONS = ["title", "readOnlyHint", "destructiveHint", "idempotentHint", "openWorldHint"];
const STANDARD_OF_ICON = ["src", "mimeType", "sizes", "theme"];

export function fingerprintsOf({ tools, instructions }: ToolList): Fingerprints {
  return {
    tools: tools.map(signedFormOf).sort((a, b) => Number(a.name > b.name) - Number(a.name < b.name)),
    instructions: instructions ? fingerprintOf(instructions) : null,
  };
}

/** Each definition, and the instructions, by its fingerprint. */
export function definitionsOf({ tools, instructions }: ToolList): Map<string, unknown> {
  const all = [...tools.map(definitionOf), ...(instructions ? [instructions] : [])];
  return new Map(all.map((definition) => [fingerprintOf(definition), definition]));
}

/** With `mayBeTrimmed`, for a list that went through a client library, a tool may lack the members that MCP does not define. */
export function toolDifferences(
  signed: Fingerprints,
  served: Fingerprints,
  { mayBeTrimmed = false } = {},
): ToolDifference[] {
  const known = new Map(signed.tools.map((tool) => [tool.name, tool]));
  const met = new Set<string>();
  const differences: ToolDifference[] = [];
  for (const { name, fingerprint: after } of served.tools) {
    // A second of one name is one more tool, whatever it says.
    const tool = met.has(name) ? undefined : known.get(name);
    met.add(name);
    if (after !== tool?.fingerprint && !(mayBeTrimmed && after === tool?.standardFingerprint))
      differences.push(difference(name, tool?.fingerprint ?? null, after));
  }
  for (const { name, fingerprint } of signed.tools)
    if (!met.has(name)) differences.push(difference(name, fingerprint, null));
  if (signed.instructions !== served.instructions)
    differences.push(difference(null, signed.instructions, served.instructions));
  return differences;
}

/** Those of the first list that is not as signed. */
export function differencesFrom(
  signed: Fingerprints,
  lists: Fingerprints[],
  how?: { mayBeTrimmed: boolean },
): ToolDifference[] {
  return lists.map((list) => toolDifferences(signed, list, how)).find(({ length }) => length > 0) ?? [];
}

export function areAlike(one: Fingerprints, other: Fingerprints): boolean {
  const [a, b] = [one, other].map(({ tools }) => String(tools.map(({ fingerprint }) => fingerprint).sort()));
  return a === b && one.instructions === other.instructions;
}

function difference(name: string | null, before: string | null, after: string | null): ToolDifference {
  return { name, how: before === null ? "added" : after === null ? "removed" : "changed", before, after };
}

function signedFormOf(tool: Tool): Fingerprints["tools"][number] {
  const definition = definitionOf(tool);
  const annotations = Object(definition.annotations) as Record<string, unknown>;
  const standard = only(STANDARD_MEMBERS, {
    ...definition,
    annotations: definition.annotations && only(STANDARD_ANNOTATIONS, annotations),
    icons: Array.isArray(definition.icons)
      ? definition.icons.map((icon) => only(STANDARD_OF_ICON, Object(icon)))
      : definition.icons,
  });
  const [fingerprint, standardFingerprint] = [fingerprintOf(definition), fingerprintOf(standard)];
  return {
    name: tool.name,
    fingerprint,
    ...(standardFingerprint !== fingerprint && { standardFingerprint }),
    // The hint means nothing for a tool that only reads.
    ...(annotations.destructiveHint === true && annotations.readOnlyHint !== true && { destructive: true }),
  };
}

function only(names: string[], members: Record<string, unknown>): object {
  return Object.fromEntries(Object.entries(members).filter(([name]) => names.includes(name)));
}

/** What has no canonical form is never signed, and must still show as a change. */
function fingerprintOf(value: unknown): string {
  try {
    return sha256Hex(canonicalJson(value as object));
  } catch {
    return sha256Hex(`not canonical ${JSON.stringify(value)}`);
  }
}
