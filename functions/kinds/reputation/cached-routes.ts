import { Hono } from "hono";
import type { ReputationProfile } from "../../../shared/kinds/reputation/reply-schemas.ts";
import { asSid } from "../../../shared/kinds/reputation/sid.ts";
import type { PublicReputation } from "../../../shared/wire/reputation-wire.ts";
import { freshJson } from "../../cache/fresh-response.ts";
import { minuteLimit } from "../../http/minute-limit.ts";
import { Refusal } from "../../http/refusal.ts";
import type { AppEnv } from "../../settings/env.ts";
import { PUBLIC_READS_A_MINUTE } from "./limits.ts";
import { reputationsOf } from "./object.ts";
import { reputationReadings } from "./readings.ts";

/** No agent has a SID of the wrong form. */
export function sidInPath(typed: string): string {
  const sid = asSid(typed);
  if (!sid) throw new Refusal(404, "there is no agent with this SID; a SID is SID-0x and 16 hex digits");
  return sid;
}

const limitPublicReads = minuteLimit(PUBLIC_READS_A_MINUTE);

const NO_SUCH_AGENT = { error: "there is no agent with this SID" };

export const reputationCachedRoutes = new Hono<AppEnv>()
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
    const sid = sidInPath(c.req.param("sid"));
    const profile = await reputationReadings.ask(c, sid, () => reputationsOf(c.env).profile(sid));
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
    vouched_by_own_operator,
    operator_name,
    operator_account_id,
    self_reported_share,
    withdrawn,
  } = profile;
  return {
    sid,
    agent_name,
    composite_score,
    confidence,
    recommendation,
    identity_level,
    vouched_by_own_operator,
    operator_name,
    operator_account_id,
    self_reported_share,
    withdrawn,
  };
}
