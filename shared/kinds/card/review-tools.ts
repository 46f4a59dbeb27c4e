import { InvalidInput } from "../../errors.ts";
import { canonicalJson } from "../../proof/canonical.ts";
import { DocumentReview } from "../../review/document-review.ts";
import { blocks, excerptOf, worstFirst } from "../../review/findings/finding.ts";
import { printable } from "../../text/printable.ts";
import type { Manifest } from "./manifest.ts";
import type { ToolList } from "./mcp/tool-list.ts";

const MAX_NAMED = 20;
/** Most of a schema is such words, and none of them gives an order. */
const SHORT_WORD = /^[\w$-]{0,12}$/;

/** Throws InvalidInput, naming each tool that bars a card. */
export function assertNotarizable({ tools, instructions }: ToolList, manifest: Manifest): void {
  const declared = new Set(manifest.permissions.tools.map(({ name }) => name));
  const harmIn = harmFinder(manifest);
  const faults = tools.map((tool, position) => {
    const fault =
      tools.findIndex(({ name }) => name === tool.name) < position
        ? "is served twice"
        : declared.has(tool.name)
          ? harmIn(tool)
          : "is served, but is not in permissions.tools";
    return fault && `the tool ${printable(tool.name)} ${fault}`;
  });
  const harm = instructions && harmIn(instructions);
  const found = [...faults, harm && `the server's instructions: it ${harm}`].filter(Boolean);
  if (found.length > 0)
    throw new InvalidInput(
      `mcp: ${found.slice(0, MAX_NAMED).join("; ")}${found.length > MAX_NAMED ? `; and ${found.length - MAX_NAMED} more` : ""}`,
    );
}

function harmFinder({ name, description, permissions }: Manifest): (definition: unknown) => string | null {
  const declared = { name, description, capabilities: [], externalCalls: permissions.network.hosts };
  const review = new DocumentReview({ told: [description], declared: [declared], texts: new Map() });
  const passed = new Set<string>();
  return (definition) => {
    try {
      canonicalJson([definition]);
    } catch {
      return "has text that is not Unicode, or a number that is too large";
    }
    // Each by itself, so that no text can make the next one look like an example.
    for (const [place, text] of textsIn(definition, [])) {
      if (SHORT_WORD.test(text) || passed.has(text)) continue;
      const { instructions, actions } = review.ofDocument("", text.split(/\r\n?|\n/));
      const [worst] = worstFirst([...instructions, ...actions].filter(blocks));
      if (worst)
        return `is rejected${place.length ? ` at ${excerptOf(place.join("."))}` : ""}. ${worst.message} (${worst.rule}: “${worst.excerpt}”)`;
      passed.add(text);
    }
    return null;
  };
}

/** A model reads a schema's names too, and reads through their underscores. */
function* textsIn(value: unknown, place: string[]): Generator<[place: string[], text: string]> {
  if (typeof value === "string") {
    yield [place, value];
    if (!/\s/.test(value)) yield [place, value.replace(/[_-]+/g, " ")];
  } else if (typeof value === "object" && value !== null) {
    for (const [key, member] of Object.entries(value)) {
      yield* textsIn(key, place);
      yield* textsIn(member, [...place, key]);
    }
  }
}
