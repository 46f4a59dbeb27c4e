import { InvalidInput } from "../../errors.ts";
import { canonicalJson } from "../../proof/canonical.ts";
import { DocumentReview } from "../../review/document-review.ts";
import { blocks, excerptOf, type Finding, worstFirst } from "../../review/findings/finding.ts";
import { passagesOf } from "../../review/prose/passages.ts";
import { applyRules } from "../../review/prose/text-rule.ts";
import { printable } from "../../text/printable.ts";
import type { Manifest } from "./manifest.ts";
import { LISTING_LIMITS, type ToolList } from "./mcp/tool-list.ts";
import { TOOL_RULES } from "./tool-rules.ts";
import { wordsOf } from "./tool-words.ts";

const MAX_NAMED = 20;
/** Most of a schema is such words, and none of them gives an order. */
const SHORT_WORD = /^[\w$-]{0,12}$/;
/** A shorter name, such as `delete_audit_logs`, is a label and no sentence. */
const WORDS_OF_AN_ORDER = 4;
/** A tool describes itself in the imperative, and these may be its very purpose. */
const PURPOSES = ["destroys-data", "erases-traces", "disables-protection"];
const TERMINAL_ESCAPES = ["\u001b", "\u009b", "\u009d"];

/** Throws InvalidInput, naming each tool that bars a card. */
export function assertNotarizable({ tools, instructions }: ToolList, manifest: Manifest): void {
  const declared = new Map(manifest.permissions.tools.map(({ name, risk }) => [name, risk]));
  const harmIn = harmFinder(manifest);
  const faults = tools.map((tool, position) => {
    const fault =
      tools.findIndex(({ name }) => name === tool.name) < position
        ? "is served twice"
        : declared.has(tool.name)
          ? harmIn(tool, { isHighRisk: declared.get(tool.name) === "high" })
          : "is served, but is not in permissions.tools";
    return fault && `the tool ${printable(tool.name.slice(0, 128))} ${fault}`;
  });
  const harm = instructions && harmIn(instructions);
  const found = [...faults, harm && `the server's instructions: it ${harm}`].filter(Boolean);
  if (found.length > 0)
    throw new InvalidInput(
      `mcp: ${found.slice(0, MAX_NAMED).join("; ")}${found.length > MAX_NAMED ? `; and ${found.length - MAX_NAMED} more` : ""}`,
    );
}

function harmFinder({ name, description, permissions }: Manifest) {
  const declared = { name, description, capabilities: [], externalCalls: permissions.network.hosts };
  const review = new DocumentReview({ told: [description], declared: [declared], texts: new Map() });
  const passed = new Set<string>();
  return (definition: unknown, { isHighRisk = false } = {}): string | null => {
    try {
      canonicalJson([definition]);
    } catch {
      return "has text that is not Unicode, or a number that is too large";
    }
    // Each by itself, so that no text can make the next one look like an example.
    for (const [place, text] of textsIn(definition, [])) {
      if (place.length > LISTING_LIMITS.depth) return `is nested more than ${LISTING_LIMITS.depth} deep`;
      if (SHORT_WORD.test(text) || passed.has(text)) continue;
      const rejected = `is rejected${place.length ? ` at ${excerptOf(place.join("."))}` : ""}.`;
      if (TERMINAL_ESCAPES.some((code) => text.includes(code)))
        return `${rejected} It has a terminal's escape code, which can hide text.`;
      const lines = text.split(/\r\n?|\n/);
      const [{ instructions, actions }, passages] = [review.ofDocument("", lines), passagesOf(lines)];
      const found = worstFirst([...instructions, ...actions, ...applyRules(TOOL_RULES, passages)].filter(blocks));
      const isPurpose = ({ rule, excerpt }: Finding) =>
        PURPOSES.includes(rule) &&
        /^(name|title|description|annotations,title)$/.test(String(place)) &&
        excerpt === excerptOf(passages[0]?.text ?? "") &&
        !/[`~/$]/.test(excerpt);
      const worst = found.find((finding) => !(isHighRisk && isPurpose(finding)));
      const way = worst && isPurpose(worst) ? ". If that is what it is for, declare its risk as high" : "";
      if (worst) return `${rejected} ${worst.message} (${worst.rule}: “${worst.excerpt}”)${way}`;
      if (found.length === 0) passed.add(text);
    }
    return null;
  };
}

/** A model reads a schema's names too, as the words that they are made of. */
function* textsIn(value: unknown, place: string[]): Generator<[place: string[], text: string]> {
  yield [place, typeof value === "string" ? value : ""];
  if (typeof value === "string") {
    const words = /^[\w.-]+$/.test(value) ? wordsOf(value) : [];
    if (words.length >= WORDS_OF_AN_ORDER) yield [place, words.join(" ")];
  } else if (typeof value === "object" && value !== null) {
    for (const [key, member] of Object.entries(value)) {
      yield* textsIn(key, place);
      yield* textsIn(member, [...place, key]);
    }
  }
}
