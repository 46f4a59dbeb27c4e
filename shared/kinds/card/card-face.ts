import type { BadgeFace } from "../../badge/face.ts";
import { basisOnBadge, type Caveats, NO_CAVEATS, warningsOnBadge, warningsWhere } from "../../marks/caveats.ts";
import { cardAddresses } from "./addresses.ts";
import type { CardClaims, TrustReply } from "./card.ts";
import { understatedTools } from "./understated-tools.ts";

const TONES = { "low-risk": "approved", "medium-risk": "caution", "high-risk": "alarm" } as const;

type Shown = Pick<TrustReply, "card" | "revoked" | "warnings">;

const claimsOf = ({ card }: Shown) => card.statement.claims as CardClaims;

export function cardCaveats(shown: Shown): Caveats {
  if (shown.revoked) return NO_CAVEATS;
  const claims = claimsOf(shown);
  const warnings = warningsWhere({
    risk_understated: understatedTools(claims).length > 0,
    tools_changed: shown.warnings?.includes("tools_changed"),
  });
  return { basis: claims.mcp?.basis ?? claims.basis, warnings };
}

/** It follows from the card and whether its tools have changed, since the issuer signs the pictures. */
export function cardFace(shown: Shown): BadgeFace {
  const { agentId, version, shieldScore, tier } = claimsOf(shown);
  const named = { kind: cardAddresses.label, subject: `${agentId} ${version}`, keep: "start" } as const;
  if (shown.revoked) return { tone: "neutral", verdict: "Card revoked", ...named };
  const { basis, warnings } = cardCaveats(shown);
  return {
    tone: TONES[tier],
    verdict: `${shieldScore} · ${tier}`,
    ...named,
    ...basisOnBadge(basis),
    ...warningsOnBadge(warnings),
  };
}
