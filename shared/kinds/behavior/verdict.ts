import type { Tone } from "../../badge/face.ts";
import { type Caveats, NO_CAVEATS, WARNINGS } from "../../marks/caveats.ts";
import type { PublicScoreResponse } from "../../wire/behavior-wire.ts";

export const ENOUGH_EVENTS = 20;
export const RECENT_DAYS = 30;

export function behaviorCaveats({ license, btsScore, revocation, warnings }: PublicScoreResponse): Caveats {
  if (license.status !== "active" || revocation || !btsScore) return NO_CAVEATS;
  return {
    basis: btsScore.reportingMode === "self-reported" ? "self-reported" : "audited",
    warnings: WARNINGS.filter((code) => warnings?.includes(code)),
  };
}

/** The Mark's status, and how it is shown. Only a rated agent with an active license is approved. */
export function behaviorVerdictOf({ license, btsScore, revocation }: PublicScoreResponse): {
  status: string;
  tone: Tone;
  verdict: string;
} {
  if (license.status !== "active") {
    return {
      status: license.status,
      tone: license.status === "suspended" ? "neutral" : "alarm",
      verdict: `License ${license.status}`,
    };
  }
  if (revocation) return { status: "revoked", tone: "alarm", verdict: "Score revoked" };
  if (!btsScore) return { status: "unscored", tone: "neutral", verdict: "Not scored yet" };
  const { display, creditRating } = btsScore;
  // The word comes first: after the neutral dash, a number would read as negative.
  const verdict = `${creditRating} · ${display}`;
  if (creditRating === "FLAGGED") return { status: "flagged", tone: "alarm", verdict };
  if (creditRating === "UNRATED") return { status: "unrated", tone: "neutral", verdict };
  return { status: "verified", tone: "approved", verdict: `${display} · ${creditRating}` };
}
