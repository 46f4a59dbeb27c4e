import { type Context, Hono } from "hono";
import { asCertificateId, CERTIFICATES_PATH, normalizeCertificateId } from "../../shared/skills/certificate-id.ts";
import type { Verification } from "../../shared/skills/reply-schemas.ts";
import { standingOf } from "../../shared/skills/standing.ts";
import type { AppEnv } from "../edge/env.ts";
import { freshJson } from "../edge/fresh-response.ts";
import { GO_NO_GO_MAX_AGE_SECONDS } from "../edge/reading-cache.ts";
import { Refusal } from "../edge/refusal.ts";
import { recordKind } from "../marks/record-kind.ts";
import { RecordReadings } from "../marks/record-readings.ts";
import type { SkillRecord } from "./registry.ts";
import { skillsOf } from "./skills-of.ts";

const API_DISCLAIMER =
  "This skill reaches outside services. The review saw only its text: what those services answer, and who runs them, can change at any time.";
const NOT_FOUND = { error: "there is no such submission" };
const MAX_COUNTED = 10_000;

// Views ride along with the next reading, so that a view costs no write.
const unreportedViews = new Map<string, number>();

export const skillReadings = new RecordReadings<SkillRecord>("skill.v1", {
  read(env, id) {
    const views = unreportedViews.get(id);
    unreportedViews.delete(id);
    return skillsOf(env).record(id, views);
  },
  isUnsettled: ({ verification: { status, payloadHash, onChain } }) =>
    status === "PENDING" || (payloadHash !== null && onChain === null),
});

export const skillKind = recordKind({
  kind: "skill",
  normalize: normalizeCertificateId,
  readings: skillReadings,
  markOf: ({ verification: { submissionId, skillName, status, certificateIssuedAt, payloadHash } }) => ({
    subject: submissionId,
    name: skillName,
    status: status === "APPROVED" ? "verified" : status.toLowerCase(),
    score: null,
    issuedAt: certificateIssuedAt === null ? null : Date.parse(certificateIssuedAt) / 1000,
    statementId: payloadHash,
  }),
  faceOf: ({ verification }) => ({
    ...standingOf(verification),
    // With the start of its id, since a namesake's badge must not look the same.
    subject:
      `${verification.submissionId.slice(0, 6)} · ${verification.skillName} ${verification.skillVersion ?? ""}`.trim(),
    keep: "start",
  }),
  newestStatementOf: ({ newestStatementId }) => newestStatementId,
});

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

export const skillPublicRoutes = new Hono<AppEnv>()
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

function viewCounter(id: string): () => void {
  return () => {
    if (unreportedViews.size >= MAX_COUNTED && !unreportedViews.has(id)) unreportedViews.clear();
    unreportedViews.set(id, (unreportedViews.get(id) ?? 0) + 1);
  };
}
