import type { Check } from "../../../shared/issuer/diagnosis.ts";
import type { Env } from "../../settings/env.ts";
import { MAX_HEARTBEAT_AGE_MS } from "./follower/heartbeat.ts";
import { domainsOf } from "./registry/object.ts";

/** Only ever a warning: without the follower badges are right, and cost a chain read each. */
export async function checkFollower(env: Env): Promise<Pick<Check, "result" | "detail">> {
  const { heartbeatAt, unread, problem } = await domainsOf(env).followerStatus();
  const ageMs = Date.now() - (heartbeatAt ?? 0);
  const waiting = `Targets that it has yet to read: ${unread}.`;
  if (ageMs < MAX_HEARTBEAT_AGE_MS)
    return { result: "ok", detail: `Its heartbeat is ${Math.round(ageMs / 1000)} s old. ${waiting}` };
  if (heartbeatAt === null && problem === null) return { result: "ok", detail: `It is starting. ${waiting}` };
  const cause = problem
    ? `${problem} (it needs eth_getLogs, and some room in the rate limit of RPC_URLS)`
    : "KV does not have all its copies yet";
  return { result: "warning", detail: `It is behind, so badges read the chain: ${cause}. ${waiting}` };
}
