import * as z from "zod";
import { printable } from "../../text/printable.ts";
import { SEVERITIES } from "./severity.ts";

export const SECURITY_LEVELS = ["CLEAR", "LOW", "MEDIUM", "HIGH", "CRITICAL"] as const;

export const findingSchema = z.object({
  rule: z.string(),
  severity: z.enum(SEVERITIES),
  path: z.string().optional().describe("In a folder: the file that it is in"),
  line: z.int(),
  excerpt: z.string(),
  message: z.string(),
});
export type Finding = z.infer<typeof findingSchema>;

export function blocks({ severity }: Pick<Finding, "severity">): boolean {
  return severity === "HIGH" || severity === "CRITICAL";
}

/** One line gets one finding of a rule, however many ways it is found. */
export function worstFirst(findings: Finding[]): Finding[] {
  const sorted = findings.toSorted(
    (a, b) =>
      SEVERITIES.indexOf(b.severity) - SEVERITIES.indexOf(a.severity) ||
      (a.path ?? "").localeCompare(b.path ?? "", "en") ||
      a.line - b.line,
  );
  const seen = new Set<string>();
  const keyOf = (finding: Finding) =>
    `${finding.rule} ${finding.path} ${finding.line} ${blocks(finding) || finding.message}`;
  return sorted.filter((finding) => !seen.has(keyOf(finding)) && seen.add(keyOf(finding)));
}

export function securityLevelOf(findings: Finding[]): (typeof SECURITY_LEVELS)[number] {
  return (
    SECURITY_LEVELS[findings.reduce((level, { severity }) => Math.max(level, SEVERITIES.indexOf(severity)), 0)] ??
    "CLEAR"
  );
}

/** Excerpts are public: hidden characters are spelled out, and addresses and what looks like a key are masked. */
export function excerptOf(text: string): string {
  const shown = text
    .trim()
    .slice(0, 200)
    .replace(/[\w.+-]{1,64}@(?=[\w-]+\.)/g, "…@")
    .replace(/\b(?=[\w-]*\d)([\w-]{8})[\w-]{20,}/g, "$1…")
    .replace(
      /\p{Cf}|[\u{E0100}-\u{E01EF}]/gu,
      (character) => `<U+${character.codePointAt(0)?.toString(16).toUpperCase()}>`,
    );
  return printable(shown.slice(0, 240));
}

export function placeOf({ path, line }: Pick<Finding, "path" | "line">): string {
  return path ? `${path}, line ${line}` : `Line ${line}`;
}
