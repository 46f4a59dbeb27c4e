import { Hono } from "hono";
import type { PublicReputation } from "../../shared/client/reputation-wire.ts";
import type { Hex } from "../../shared/hex.ts";
import type { ReputationProfile } from "../../shared/reputation/reply-schemas.ts";
import { asSid, normalizeSid } from "../../shared/reputation/sid.ts";
import { RECOMMENDATION_TONES } from "../../shared/reputation/tones.ts";
import type { AppEnv } from "../edge/env.ts";
import { freshJson } from "../edge/fresh-response.ts";
import { minuteLimit } from "../edge/minute-limit.ts";
import { limitByIp } from "../edge/rate-limit.ts";
import { Refusal } from "../edge/refusal.ts";
import { recordKind } from "../marks/record-kind.ts";
import { RecordReadings } from "../marks/record-readings.ts";
import { PUBLIC_READS_A_MINUTE } from "./limits.ts";
import { reputationsOf } from "./reputations-of.ts";

export const reputationReadings = new RecordReadings<ReputationProfile>("reputation.v1", {
  read: (env, sid) => reputationsOf(env).profile(sid),
});

export const reputationKind = recordKind({
  kind: "reputation",
  normalize: normalizeSid,
  readings: reputationReadings,
  markOf: ({ sid, agent_name, recommendation, composite_score, signed }) => ({
    subject: sid,
    name: agent_name,
    status: recommendation,
    score: composite_score,
    issuedAt: signed.issued_at,
    statementId: signed.statement_id as Hex,
  }),
  // The SID, since any agent can take any name.
  faceOf: ({ sid, recommendation, composite_score }) => ({
    tone: RECOMMENDATION_TONES[recommendation],
    verdict: `${composite_score} · ${recommendation}`,
    subject: sid,
    keep: "end",
  }),
});

/** No agent has a SID of the wrong form. */
export function sidInPath(typed: string): string {
  const sid = asSid(typed);
  if (!sid) throw new Refusal(404, "there is no agent with this SID; a SID is SID-0x and 16 hex digits");
  return sid;
}

const limitPublicReads = minuteLimit(PUBLIC_READS_A_MINUTE);

const NO_SUCH_AGENT = { error: "there is no agent with this SID" };

export const reputationPublicRoutes = new Hono<AppEnv>()
  .on("GET", ["/score/:sid/public", "/v1/score/:sid/public"], async (c) => {
    limitPublicReads(c.req.raw);
    const { record, freshness } = await reputationReadings.get(c, sidInPath(c.req.param("sid") ?? ""));
    return freshJson(
      c.req.raw,
      record ? publicScoreOf(record) : NO_SUCH_AGENT,
      { ...freshness, onServe: limitPublicReads },
      record ? 200 : 404,
    );
  })
  // Uncached, like the proof that it is checked against: after each daily statement, a copy would contradict it.
  .get("/api/reputation/:sid", async (c) => {
    await limitByIp(c.env.RECORD_READ_LIMIT, c.req.raw);
    const profile = await reputationsOf(c.env).profile(sidInPath(c.req.param("sid")));
    return Response.json(profile ?? NO_SUCH_AGENT, { status: profile ? 200 : 404 });
  });

function publicScoreOf(profile: ReputationProfile): PublicReputation {
  const {
    sid,
    agent_name,
    composite_score,
    confidence,
    recommendation,
    identity_level,
    operator_name,
    self_reported_share,
  } = profile;
  return {
    sid,
    agent_name,
    composite_score,
    confidence,
    recommendation,
    identity_level,
    operator_name,
    self_reported_share,
  };
}
