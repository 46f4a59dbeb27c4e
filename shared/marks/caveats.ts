// What a visitor should know of a mark although it stands: on whose word it rests, and its warnings.
import type { BadgeFace } from "../badge/face.ts";

export const BASES = [
  "scan",
  "control",
  "declared",
  "observed",
  "self-reported",
  "audited",
  "reported",
  "reviewed",
] as const;
export type Basis = (typeof BASES)[number];

/** Nothing that a stranger can cause is among them. A badge prints the code itself, with spaces. */
export const WARNINGS = [
  "thin_evidence",
  "recently_flagged",
  "risk_understated",
  "files_not_covered",
  "endpoint_failed",
  "source_mismatch",
  "tools_changed",
] as const;
export type Warning = (typeof WARNINGS)[number];

export interface Caveats {
  /** Null where there is no mark. */
  basis: Basis | null;
  warnings: Warning[];
}

export const NO_CAVEATS: Caveats = { basis: null, warnings: [] };

/** For a kind whose holder may be the only one to vouch. */
export function basisOnBadge(basis: Basis | null): Pick<BadgeFace, "basis" | "isOwnWord"> {
  return basis ? { basis, isOwnWord: basis === "declared" || basis === "self-reported" } : {};
}

export function warningsOnBadge(warnings: Warning[]): Pick<BadgeFace, "warnings"> {
  return { warnings: warnings.map((code) => code.replaceAll("_", " ")) };
}

export function warningsWhere(conditions: Partial<Record<Warning, boolean>>): Warning[] {
  return WARNINGS.filter((code) => conditions[code]);
}
