import type { Finding } from "./finding.ts";

export const NOT_FOLLOWED = "code that could not be followed to its end";

export function notReviewed(line: number, what: string, severity: Finding["severity"] = "MEDIUM"): Finding {
  const message = `It is ${what}, so it is pinned by its hash and not reviewed.`;
  return { rule: "not-reviewed", severity, message, line, excerpt: "" };
}
