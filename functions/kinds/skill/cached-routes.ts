import type { Context } from "hono";
import { Hono } from "hono";
import { installPath, skillAddresses } from "../../../shared/kinds/skill/addresses.ts";
import { asCertificateId, CERTIFICATES_PATH } from "../../../shared/kinds/skill/certificate-id.ts";
import type { Verification } from "../../../shared/kinds/skill/reply-schemas.ts";
import { freshJson } from "../../cache/fresh-response.ts";
import { GO_NO_GO_MAX_AGE_SECONDS } from "../../cache/reading-cache.ts";
import { Refusal } from "../../http/refusal.ts";
import type { AppEnv } from "../../settings/env.ts";
import { skillReadings, unreportedViews, viewCounter } from "./registry/readings.ts";

const API_DISCLAIMER =
  "This skill reaches outside services. The review saw only its text: what those services answer, and who runs them, can change at any time.";
const NOT_FOUND = { error: "there is no such submission" };

/** No submission has an id of the wrong form. */
export function certificateIdInPath(typed: string): string {
  const id = asCertificateId(typed);
  if (!id) throw new Refusal(404, "there is no such submission; an id is 24 hex digits");
  return id;
}

/** The disclaimer is in no certificate and no cache, so a new wording applies to all at once. */
export function withDisclaimer(verification: Verification): Verification {
  const { productType, endpointReview } = verification;
  const reachesOut =
    productType !== "SKILL" || endpointReview.declaredEndpoints.length > 0 || endpointReview.observedUrls.length > 0;
  return reachesOut ? { ...verification, apiDisclaimer: API_DISCLAIMER } : verification;
}

export const skillCachedRoutes = new Hono<AppEnv>()
  .get(installPath(":id{[0-9a-f]{24}}"), (c) => c.redirect(skillAddresses.pagePath(c.req.param("id") ?? "")))
  .get(`${CERTIFICATES_PATH}/:id/verify`, async (c) => {
    const { id, record, freshness } = await read(c);
    if (!record) return freshJson(c.req.raw, NOT_FOUND, freshness, 404);
    const countView = viewCounter(id);
    countView();
    return freshJson(c.req.raw, withDisclaimer(record.verification), { ...freshness, onServe: countView });
  })
  .get(`${CERTIFICATES_PATH}/:id/live-status`, async (c) => {
    const { id, record, freshness } = await read(c);
    if (!record) return freshJson(c.req.raw, NOT_FOUND, freshness, 404);
    const viewCount = record.live.viewCount + (unreportedViews.get(id) ?? 0);
    // Without its lease, since the count moves.
    return freshJson(c.req.raw, { ...record.live, viewCount }, { ...freshness, lease: undefined });
  });

async function read(c: Context<AppEnv>) {
  const id = certificateIdInPath(c.req.param("id") ?? "");
  return { id, ...(await skillReadings.get(c, id, GO_NO_GO_MAX_AGE_SECONDS)) };
}
