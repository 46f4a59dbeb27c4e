import { Hono } from "hono";
import { lookupName } from "../../shared/domains/lookup.ts";
import { lookupFromQuery } from "../../shared/domains/target.ts";
import { queryOf } from "../../shared/text/query-of.ts";
import type { AppEnv } from "../edge/env.ts";
import { freshJson } from "../edge/fresh-response.ts";
import { badgeResponse } from "../marks/badge-response.ts";
import { domainKind, viewOf } from "./domain-kind.ts";
import { lookUp } from "./readings.ts";

export const domainPublicRoutes = new Hono<AppEnv>();

domainPublicRoutes.on("GET", ["/api/badge", "/verify/api/badge"], (c) =>
  badgeResponse(c, {
    view: (query) => viewOf(c, lookupFromQuery(query)),
    name: (query) => lookupName(lookupFromQuery(query)),
    errorHeaders: domainKind.errorBadgeHeaders,
  }),
);

domainPublicRoutes.on("GET", ["/api/attestation", "/verify/api/attestation"], async (c) => {
  const { reply, freshness } = await lookUp(c, lookupFromQuery(queryOf(c.req.raw)));
  return freshJson(c.req.raw, reply, freshness);
});
