import { BADGE_STYLES, COLORWAYS } from "../../../shared/badge/face.ts";
import { renderBadge } from "../../../shared/badge/render-badge.ts";
import type { CardClaims } from "../../../shared/kinds/card/card.ts";
import { cardFace } from "../../../shared/kinds/card/card-face.ts";
import type { Envelope } from "../../../shared/proof/envelope.ts";
import { sha256Hex } from "../../../shared/sha256-hex.ts";
import type { Env } from "../../settings/env.ts";
import { setting } from "../../settings/settings.ts";

/** The hash of every picture that a card's badge can be. One that is watched can come to have a warning. */
export function picturesOf(env: Env, card: Envelope): string[] {
  const [brand, logo] = [setting(env, "BRAND_NAME"), setting(env, "BRAND_LOGO")];
  const states = (card.statement.claims as CardClaims).mcp?.url ? [[], ["tools_changed"]] : [[]];
  const looks = BADGE_STYLES.flatMap((style) => COLORWAYS.map((colorway) => ({ brand, logo, style, colorway })));
  const faces = states.map((warnings) => cardFace({ card, revoked: false, warnings }));
  return [...new Set(faces.flatMap((face) => looks.map((look) => sha256Hex(renderBadge(face, look)))))];
}
