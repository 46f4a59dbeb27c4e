import type { Tone } from "../badge/face.ts";
import type { PublicScoreResponse } from "../client/behavior-wire.ts";

/** The Mark's status, and how it is shown. Only a rated agent with an active license gets the check mark. */
export function standingOf({ license, btsScore }: PublicScoreResponse): {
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
  if (!btsScore) return { status: "unscored", tone: "neutral", verdict: "Not scored yet" };
  const verdict = `${btsScore.display} · ${btsScore.creditRating}`;
  if (btsScore.creditRating === "FLAGGED") return { status: "flagged", tone: "alarm", verdict };
  return btsScore.creditRating === "UNRATED"
    ? { status: "unrated", tone: "neutral", verdict }
    : { status: "verified", tone: "approved", verdict };
}
