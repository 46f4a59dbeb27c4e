// The form of a tool that is fingerprinted: what one server serves alike in every order and in both eras.
import { isRecord } from "../../../is-record.ts";
import type { Tool } from "./tool-list.ts";

const TASK_SUPPORT = /^\{("taskSupport":"(forbidden|optional|required)")?\}$/;
const HOLD_DATA = ["const", "default", "enum", "examples"];
const HOLD_NAMES = ["properties", "patternProperties", "$defs", "definitions", "dependentSchemas", "dependencies"];

type Members = Record<string, unknown>;

export function definitionOf(tool: Tool): Members {
  const all = { ...tool, inputSchema: inOrder(tool.inputSchema), outputSchema: inOrder(asObject(tool.outputSchema)) };
  return Object.fromEntries(
    Object.entries(all).filter(
      ([name, value]) => value != null && !(name === "execution" && TASK_SUPPORT.test(JSON.stringify(value))),
    ),
  );
}

/** `required` is a set. */
function inOrder(schema: unknown): unknown {
  return mapKeywords(schema, (keyword, value) =>
    keyword === "required" && Array.isArray(value) && value.every((item) => typeof item === "string")
      ? value.toSorted()
      : value,
  );
}

/** The older era's results are objects, so the official library wraps any other schema for it. */
function asObject(schema: unknown): unknown {
  if (!isRecord(schema) || schema.type === "object") return schema;
  const moved = (keyword: string, value: unknown) =>
    /^\$(ref|dynamicRef)$/.test(keyword) && typeof value === "string"
      ? value.replace(/^#(?=\/|$)/, "#/properties/result")
      : value;
  // Below an `$id` that is more than a fragment, `#` means that schema.
  const result = mapKeywords(
    schema,
    moved,
    ({ $id }) => $id !== undefined && !(typeof $id === "string" && $id.startsWith("#")),
  );
  const { $schema } = schema;
  return { ...($schema !== undefined && { $schema }), type: "object", properties: { result }, required: ["result"] };
}

/** Each keyword of a schema and of those within it. A property's name is none, nor is anything within a value. */
function mapKeywords(
  schema: unknown,
  change: (keyword: string, value: unknown) => unknown,
  isLeft?: (schema: Members) => boolean,
): unknown {
  const within = (inner: unknown) => mapKeywords(inner, change, isLeft);
  if (Array.isArray(schema)) return schema.map(within);
  if (!isRecord(schema) || isLeft?.(schema)) return schema;
  return mapMembers(schema, (value, keyword) => {
    if (HOLD_DATA.includes(keyword)) return value;
    return HOLD_NAMES.includes(keyword) && isRecord(value) ? mapMembers(value, within) : change(keyword, within(value));
  });
}

/** Without what lies deeper, which would overflow the stack. */
export function cutAt(depth: number, value: unknown): unknown {
  if (typeof value !== "object" || value === null) return value;
  const cut = (inner: unknown) => cutAt(depth - 1, inner);
  return depth === 0 ? "…" : Array.isArray(value) ? value.map(cut) : mapMembers(value as Members, cut);
}

function mapMembers(members: Members, change: (value: unknown, name: string) => unknown): Members {
  return Object.fromEntries(Object.entries(members).map(([name, value]) => [name, change(value, name)]));
}
