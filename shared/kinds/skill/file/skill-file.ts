import { InvalidInput } from "../../../errors.ts";
import type { Declared } from "../../../review/findings/declared.ts";
import { excerptOf, type Finding } from "../../../review/findings/finding.ts";
import { sha256Hex } from "../../../sha256-hex.ts";
import { containsEmail } from "../../../text/normalize-email.ts";
import { isPrintable, printable } from "../../../text/printable.ts";
import { type FrontMatter, parseFrontMatter } from "./front-matter.ts";
import { MAX_SKILL_BYTES, normalizeSource } from "./source-hash.ts";

export const MAX_DECLARATIONS = 100;

// The Agent Skills format's keys, and those that a certificate reads.
const KNOWN_KEYS =
  /^(name|description|license|compatibility|metadata|allowed-tools|version|homepage|capabilities|externalCalls|external_calls)$/;

export interface SkillManifest extends Declared {
  version: string | null;
}

export interface Skill {
  lines: string[];
  bodyLine: number;
  sourceHash: string;
  manifest: SkillManifest;
  /** What the file says of itself, which is all that an agent reads. It differs where the publisher overrides it. */
  ownManifest: SkillManifest;
  formatFindings: Finding[];
}

/** Throws only for a file that has no usable name, or is too large. Other breaches of the format are findings. */
export function parseSkill(content: string, override: Partial<SkillManifest> = {}): Skill {
  if (
    content.length > 2 * MAX_SKILL_BYTES ||
    new TextEncoder().encode(normalizeSource(content)).length > MAX_SKILL_BYTES
  )
    throw new InvalidInput("the file is over 512 KiB");
  const text = normalizeSource(content);
  const lines = text.split("\n");
  const front = parseFrontMatter(lines);
  const { fields } = front;
  const version = textOf(fields.version) || textOf(Object(fields.metadata).version);
  const ownManifest: SkillManifest = {
    name: override.name === undefined ? usableName(front) : textOf(fields.name) || override.name,
    description: printable(textOf(fields.description).replace(/\s+/g, " ").slice(0, 2048)),
    version: version && !containsEmail(version.slice(0, 64)) ? printable(version.slice(0, 64)) : null,
    capabilities: listOf(fields.capabilities),
    externalCalls: listOf(fields.externalCalls ?? fields.external_calls),
  };
  const manifest: SkillManifest = {
    name: override.name ?? ownManifest.name,
    description: override.description ?? ownManifest.description,
    version: override.version ?? ownManifest.version,
    capabilities: override.capabilities ?? ownManifest.capabilities,
    externalCalls: override.externalCalls ?? ownManifest.externalCalls,
  };
  return {
    lines,
    bodyLine: front.bodyLine,
    sourceHash: sha256Hex(text),
    manifest,
    ownManifest,
    formatFindings: formatFindings(front, lines),
  };
}

function usableName({ fields, lines, repaired, openingLine }: FrontMatter): string {
  const name = textOf(fields.name);
  const line = lines.get("name");
  if (line === undefined && !name)
    throw new InvalidInput(
      `line ${openingLine}: the front matter has no name; add a line "name: my-skill", not indented`,
    );
  if (!name || repaired.includes("name") || name.length > 200 || !isPrintable(name) || containsEmail(name)) {
    throw new InvalidInput(
      `line ${line ?? openingLine}: the name is not usable; write one short line, such as "name: my-skill"`,
    );
  }
  return name;
}

function formatFindings(front: FrontMatter, lines: string[]): Finding[] {
  const { fields, lines: keyLines, repaired, respaced, openingLine } = front;
  const [name, description] = [textOf(fields.name), textOf(fields.description)];
  const metadata = fields.metadata ?? {};
  const isStringMap =
    typeof metadata === "object" &&
    !Array.isArray(metadata) &&
    Object.values(metadata).every((value) => typeof value === "string");
  const breaches: [isBreached: boolean, rule: string, key: string, message: string][] = [
    [openingLine > 1, "position", "", "The front matter should be at the very start of the file."],
    [
      name.length > 64 || !/^[a-z0-9]+(-[a-z0-9]+)*$/.test(name),
      "name",
      "name",
      "A name should be up to 64 lowercase letters, digits and single hyphens.",
    ],
    [
      !description || description.length > 1024,
      "description",
      "description",
      "A description should be there, and at most 1,024 characters.",
    ],
    [
      textOf(fields.compatibility).length > 500,
      "compatibility",
      "compatibility",
      "compatibility should be at most 500 characters.",
    ],
    [!isStringMap, "metadata", "metadata", "metadata should map strings to strings."],
    [
      front.isDescriptionCut,
      "comment",
      "description",
      "YAML cuts the description at the #, so an agent gets only what is before it; put it in quotes.",
    ],
    ...respaced.map((key): (typeof breaches)[number] => [
      true,
      "space",
      key,
      `${key} has a no-break space, or no space, where YAML needs a plain one; it was read as if it had that.`,
    ]),
    ...repaired.map((key): (typeof breaches)[number] => [
      true,
      "yaml",
      key,
      `${key} is not valid YAML, and was read as plain text; put the value in quotes.`,
    ]),
    ...Object.keys(fields)
      .slice(0, 30)
      .map((key): (typeof breaches)[number] => [
        !KNOWN_KEYS.test(key),
        "unknown-key",
        key,
        "The Agent Skills format has no such key; move it under metadata.",
      ]),
  ];
  return breaches
    .filter(([isBreached]) => isBreached)
    .map(([, rule, key, message]) => {
      const line = keyLines.get(key) ?? openingLine;
      return { rule: `format-${rule}`, severity: "INFO", line, excerpt: excerptOf(lines[line - 1] ?? ""), message };
    });
}

function textOf(value: unknown): string {
  return typeof value === "string" ? value.trim() : "";
}

/** Strings, or objects with a `url`; also one string of them, separated by commas. */
function listOf(value: unknown): string[] {
  const items: unknown[] = typeof value === "string" ? value.split(/[,\s]+/) : Array.isArray(value) ? value : [value];
  const texts = items
    .map((item) => printable((textOf(item) || textOf(Object(item).url)).slice(0, 500)))
    .filter(Boolean);
  return [...new Set(texts)].slice(0, MAX_DECLARATIONS);
}
