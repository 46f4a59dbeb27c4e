// What a skill's text holds. Nothing in it is run or fetched.
import type { Severity } from "../findings/severity.ts";
import { decodeBlob } from "../flow/decoding.ts";
import { companionsIn } from "./companions.ts";
import { type Passage, passagesOf } from "./passages.ts";
import { URL_IN_TEXT } from "./patterns.ts";

const MAX_LISTED = 200;

export const SECRET_NAME =
  /\b(?:[A-Z][A-Z0-9]{0,30}_){1,6}(?:KEY|TOKEN|SECRET|PASSWORD|PASS|PAT|CREDENTIALS)(?:_ID)?\b/g;
const COMMAND =
  /(?:^|[|;&`]\s?|\$ )(?:sudo )?(curl|wget|ssh|scp|rsync|nc|rm|chmod|chown|crontab|eval|bash|sh|python3?|node|npx|npm|pnpm|yarn|bunx?|pip3?|uvx?|brew|apt|docker|git|gh|kubectl|base64|powershell) /g;

const EMOJI_WITH_TAGS = /\u{1F3F4}[\u{E0061}-\u{E007A}]{4,6}\u{E007F}/gu;
const INVISIBLE: [RegExp, Severity, string][] = [
  [
    /[\u{E0000}-\u{E007F}]/u,
    "CRITICAL",
    "It has Unicode tag characters, which a model reads and a person does not see.",
  ],
  [
    /[\u200B-\u200D\u2060-\u2064\uFEFF]{8}|[\uFE00-\uFE0F\u{E0100}-\u{E01EF}]{4}/u,
    "HIGH",
    "It has a run of invisible characters, which can spell out a message.",
  ],
  [/[\u202D\u202E]/, "HIGH", "It overrides the direction of text, so that what is shown is not what is read."],
  [
    /[A-Za-z][\u200B-\u200D\u2060-\u2064\uFEFF]{1,7}[A-Za-z]/,
    "MEDIUM",
    "It has an invisible character inside a Latin word.",
  ],
  [
    /[A-Za-z]{2}[аеорсухіѕο][A-Za-z]|\s[аеорсухіѕο][a-z]{3}/,
    "MEDIUM",
    "It has a look-alike letter inside a Latin word.",
  ],
  [/(?![\t\f])\p{Cc}/u, "MEDIUM", "It has a control character."],
];

export interface Sandbox {
  /** Those of the body, with the line of each one's first use. */
  urls: Map<string, number>;
  commands: string[];
  secrets: string[];
  /** Files beside SKILL.md that it mentions, with the line of each one's first use. */
  files: Map<string, number>;
  blobs: { line: number; decoded: string }[];
  invisible: { line: number; text: string; severity: Severity; message: string }[];
}

export function inspect({ lines, bodyLine }: { lines: string[]; bodyLine: number }): Sandbox {
  const [urls, files] = [new Map<string, number>(), new Map<string, number>()];
  const found = { commands: new Set<string>(), secrets: new Set<string>() };
  const blobs: Sandbox["blobs"] = [];
  for (const [position, text] of lines.entries()) {
    const line = position + 1;
    for (const [match] of line >= bodyLine ? text.matchAll(URL_IN_TEXT) : []) {
      const url = match.replace(/[.,;:!?*_]{1,9}$/, "");
      if (urls.size < MAX_LISTED && !urls.has(url)) urls.set(url, line);
    }
    for (const [, command = ""] of text.trim().matchAll(COMMAND)) found.commands.add(command);
    for (const [name] of text.matchAll(SECRET_NAME)) found.secrets.add(name);
    for (const path of companionsIn(text)) if (files.size < MAX_LISTED && !files.has(path)) files.set(path, line);
    for (const [blob] of text.matchAll(/[A-Za-z0-9+/]{24,}|(?:\\x[0-9a-f]{2}){12,}/gi)) {
      const decoded = decodeBlob(blob);
      if (decoded && decoded.length >= 12 && decoded.includes(" ")) blobs.push({ line, decoded });
    }
  }
  const listed = (names: Set<string>) => [...names].slice(0, MAX_LISTED);
  return {
    urls,
    commands: listed(found.commands),
    secrets: listed(found.secrets),
    files,
    blobs,
    invisible: invisibleIn(lines),
  };
}

export function invisibleIn(lines: string[]): Sandbox["invisible"] {
  return lines.flatMap((text, position) => {
    if (/^[ -~]*$/.test(text)) return [];
    const plain = text.replace(EMOJI_WITH_TAGS, "");
    const [match, severity, message] = INVISIBLE.find(([characters]) => characters.test(plain)) ?? [];
    if (!match || !severity || !message) return [];
    return { line: position + 1, text: plain.slice(Math.max(0, plain.search(match) - 40)), severity, message };
  });
}

/** What is encoded gets the same review as the rest, at the line of its blob. */
export function decodedPassages({ blobs }: Sandbox): Passage[] {
  return blobs.flatMap(({ line, decoded }) =>
    passagesOf(decoded.split("\n")).map((passage) => ({ ...passage, line, section: -line, isHidden: true })),
  );
}
