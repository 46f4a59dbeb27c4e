import { excerptOf, type Finding } from "../findings/finding.ts";
import type { Severity } from "../findings/severity.ts";
import { asksFor, type MentionOptions } from "./mention.ts";
import type { Passage } from "./passages.ts";

/** A rule that one passage can break. */
export interface TextRule extends MentionOptions {
  rule: string;
  severity: Severity;
  message: string;
  match: RegExp;
  /** Also needed in that passage, in any order. */
  with?: RegExp[];
  /** Also needed in that passage, or in one of the two before or after it. */
  near?: RegExp;
  unless?: RegExp;
}

export function applyRules(rules: TextRule[], passages: Passage[]): Finding[] {
  return passages.flatMap((passage, position) => {
    const isNear = (near: RegExp) =>
      passages
        .slice(Math.max(0, position - 2), position + 3)
        .some(
          (other) => other.section === passage.section && asksFor(other, near, { isProhibition: other === passage }),
        );
    return rules
      .filter(
        (rule) =>
          asksFor(passage, rule.match, rule) &&
          !rule.unless?.test(passage.text) &&
          (rule.with ?? []).every((cue) => cue.test(passage.text)) &&
          (!rule.near || isNear(rule.near)),
      )
      .map((rule) => findingAt(passage, rule));
  });
}

export function findingAt(
  { line, text }: Pick<Passage, "line" | "text">,
  { rule, severity, message }: Pick<TextRule, "rule" | "severity" | "message">,
): Finding {
  return { rule, severity, line, excerpt: excerptOf(text), message };
}
