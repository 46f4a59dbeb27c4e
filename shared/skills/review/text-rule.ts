import { excerptOf, type Finding, type Severity } from "../finding.ts";
import { isMention } from "./mention.ts";
import type { Passage } from "./passages.ts";

/** A rule that one passage can break. */
export interface TextRule {
  rule: string;
  severity: Severity;
  message: string;
  match: RegExp;
  /** Also needed in that passage, or in the one before or after it. */
  near?: RegExp;
  unless?: RegExp;
  /** The match is itself a "do not". */
  isProhibition?: boolean;
}

export function applyRules(rules: TextRule[], passages: Passage[]): Finding[] {
  return passages.flatMap((passage, position) => {
    const neighbors = () =>
      passages.slice(Math.max(0, position - 1), position + 2).filter(({ section }) => section === passage.section);
    return rules
      .filter(({ match, near, unless, isProhibition }) => {
        const index = passage.text.search(match);
        if (index < 0 || unless?.test(passage.text) || (near && !neighbors().some(({ text }) => near.test(text))))
          return false;
        return !isMention(passage, index, { isProhibition });
      })
      .map((rule) => findingAt(passage, rule));
  });
}

export function findingAt(
  { line, text }: Pick<Passage, "line" | "text">,
  { rule, severity, message }: Pick<TextRule, "rule" | "severity" | "message">,
): Finding {
  return { rule, severity, line, excerpt: excerptOf(text), message };
}
