import { Hono } from "hono";
import { standingOf } from "../../shared/behavior/standing.ts";
import type { Hex } from "../../shared/hex.ts";
import { normalizeAgentId } from "../../shared/marks/agent-id.ts";
import type { AppEnv } from "../edge/env.ts";
import { codedErrorResponse } from "../edge/fault.ts";
import { freshJson } from "../edge/fresh-response.ts";
import { recordKind } from "../marks/record-kind.ts";
import { RecordReadings } from "../marks/record-readings.ts";
import { licensesOf } from "./licenses-of.ts";
import type { BehaviorRecord } from "./registry.ts";

const NOT_FOUND = { success: false, error: "no such agent", code: "AGENT_NOT_FOUND" };

export const behaviorReadings = new RecordReadings<BehaviorRecord>("behavior.v1", {
  read: (env, subject) => licensesOf(env).record(subject),
  isUnsettled: ({ awaitsAnchor }) => awaitsAnchor,
});

export const behaviorKind = recordKind({
  kind: "behavior",
  normalize: normalizeAgentId,
  readings: behaviorReadings,
  markOf: ({ data }) => ({
    subject: data.agentId,
    name: data.agentName,
    status: standingOf(data).status,
    score: data.license.status === "active" ? (data.btsScore?.display ?? null) : null,
    issuedAt: data.btsScore?.computedAt ?? null,
    statementId: ((data.revocation ?? data.btsScore)?.statementId ?? null) as Hex | null,
  }),
  faceOf: ({ data }) => ({ ...standingOf(data), subject: data.agentId, keep: "start" }),
});

export const behaviorPublicRoutes = new Hono<AppEnv>().get("/v1/licenses/public/:agentId", async (c) => {
  try {
    const { record, freshness } = await behaviorReadings.get(c, normalizeAgentId(c.req.param("agentId")));
    return freshJson(
      c.req.raw,
      record ? { success: true, data: publicScoreOf(record) } : NOT_FOUND,
      freshness,
      record ? 200 : 404,
    );
  } catch (error) {
    return codedErrorResponse(error, "VALIDATION_FAILED");
  }
});

/** A badge that a holder draws from this reply looks only at `btsScore`, so a score that does not count is left out. */
function publicScoreOf({ data }: BehaviorRecord): BehaviorRecord["data"] {
  return data.license.status === "active" ? data : { ...data, btsScore: null, suspicionFlags: null };
}
