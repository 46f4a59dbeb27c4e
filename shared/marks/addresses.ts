// Where the marks of agents and skills are shown. A domain's addresses are in domains/lookup.ts.
import type { BadgeStyle, Colorway } from "../badge/face.ts";
import type { Embed } from "./snippets.ts";

export const AGENT_KINDS = ["card", "behavior", "reputation", "skill"] as const;
export type AgentKind = (typeof AGENT_KINDS)[number];

export function verifyPathOf(kind: AgentKind, subject: string): string {
  const [id = "", version] = subject.split("@").map(encodeURIComponent);
  if (kind === "behavior") return `/verify/${id}`;
  const parameter = { card: "card", reputation: "sid", skill: "certificate" }[kind];
  return `/verify/?${parameter}=${id}${version ? `&version=${version}` : ""}`;
}

export function agentEmbedOf(
  { kind, subject }: { kind: AgentKind; subject: string },
  { baseUrl, brand, colorway, style }: { baseUrl: string; brand: string; colorway: Colorway; style: BadgeStyle },
): Embed {
  const [id = "", version] = subject.split("@").map(encodeURIComponent);
  const path = kind === "card" ? `/api/badge/${id}` : `/api/marks/${kind}/${id}/badge.svg`;
  const query = `${version ? `version=${version}&` : ""}colorway=${colorway}${style === "seal" ? "" : `&style=${style}`}`;
  const what = { card: "Trust Card", behavior: "behavior score", reputation: "reputation", skill: "certificate" }[kind];
  return {
    badgeUrl: `${baseUrl}${path}?${query}`,
    verifyUrl: `${baseUrl}${verifyPathOf(kind, subject)}`,
    alt: `${brand} ${what} of ${subject}`,
    style,
  };
}
