import { type Context, Hono } from "hono";
import { notFoundFace } from "../../shared/badge/face.ts";
import { renderBadge } from "../../shared/badge/render-badge.ts";
import { joinBadge } from "../../shared/cards/badge-file.ts";
import { cardFace } from "../../shared/cards/card-face.ts";
import { cardName } from "../../shared/cards/card-name.ts";
import { sha256Hex } from "../../shared/sha256-hex.ts";
import { queryOf } from "../../shared/text/query-of.ts";
import { Unavailable } from "../../shared/unavailable.ts";
import type { AppEnv } from "../edge/env.ts";
import { freshJson } from "../edge/fresh-response.ts";
import { GO_NO_GO_MAX_AGE_SECONDS } from "../edge/reading-cache.ts";
import { setting } from "../edge/settings.ts";
import { badgeResponse } from "../marks/badge-response.ts";
import { cardReadings } from "./card-kind.ts";

export const cardPublicRoutes = new Hono<AppEnv>();

cardPublicRoutes.get("/api/trust/:agentId", async (c) => {
  const name = cardName(c.req.param("agentId"), queryOf(c.req.raw).get("version"));
  const { record, freshness } = await cardReadings.get(c, name, GO_NO_GO_MAX_AGE_SECONDS);
  if (!record) return freshJson(c.req.raw, { error: `there is no card of ${name}` }, freshness, 404);
  return freshJson(c.req.raw, record.reply, freshness, record.reply.revoked ? 410 : 200);
});

cardPublicRoutes.get("/api/badge/:agentId", (c) => {
  const name = (query: URLSearchParams) => cardName(c.req.param("agentId"), query.get("version"));
  return badgeResponse(c, { view: (query) => sealedView(c, name(query)), name, errorHeaders: {} });
});

async function sealedView(c: Context<AppEnv>, name: string) {
  const { record, freshness } = await signedReading(c, name);
  const view = { face: record ? cardFace(record.reply) : notFoundFace(name), badgeHeaders: {}, freshness };
  if (!record || record.reply.revoked) return view;
  const seal = (picture: string) => {
    if (!record.badge.pictures.includes(sha256Hex(picture))) throw new Unavailable("the badge is being signed again");
    return joinBadge(picture, record.badge.packed);
  };
  return { ...view, seal };
}

/** A cached reading outlives a deploy, which may have changed the brand or the drawing. */
async function signedReading(c: Context<AppEnv>, name: string) {
  const reading = await cardReadings.get(c, name);
  const { record } = reading;
  if (!record || record.reply.revoked) return reading;
  const look = {
    brand: setting(c.env, "BRAND_NAME"),
    logo: setting(c.env, "BRAND_LOGO"),
    style: "seal",
    colorway: "black",
  } as const;
  if (record.badge.pictures.includes(sha256Hex(renderBadge(cardFace(record.reply), look)))) return reading;
  await cardReadings.drop(name);
  return cardReadings.get(c, name);
}
