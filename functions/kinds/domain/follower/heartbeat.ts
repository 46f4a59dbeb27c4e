// How far the follower has come. docs/architecture.md has the argument that this keeps the 300 s bound.
import type { Hex } from "../../../../shared/hex.ts";
import { withDeadline } from "../../../outbound/waiting.ts";
import type { Env } from "../../../settings/env.ts";
import { setting } from "../../../settings/settings.ts";

/** It leaves a reading 120 of its 300 s, and covers the interval, KV's usual 60 s and its cache. */
export const MAX_HEARTBEAT_AGE_MS = 180_000;
/** A false match only costs a chain read. */
export const PREFIX_DIGITS = 8;

const KEY = "domain-heartbeat";
// The least that KV allows.
export const KV_CACHE_SECONDS = 30;
const MAX_REMEMBERED_SECONDS = 15;
const DEADLINE = { ms: 800, what: "KV" };
const CLOCK_SKEW_MS = 2000;

export interface Heartbeat {
  /** The chain and the contract. */
  source: string;
  /** Names one unbroken run of the follower. A copy from another counts for nothing. */
  run: string;
  /** Every change up to this block, which was the head at this time in milliseconds, has been written to KV. */
  block: number;
  at: number;
  /** The first digits of each target that a copy in KV may still show as standing, when it does not. */
  revoked: string[];
}

type Heard = Pick<Heartbeat, "run" | "at"> & { revoked: Set<string> };

let remembered: { heard: Heard | null; readAt: number } | undefined;

export const sourceOf = (env: Env) =>
  `${setting(env, "CHAIN_ID")} ${setting(env, "ATTESTATIONS_ADDRESS").toLowerCase()}`;

export function writeHeartbeat(env: Env, heartbeat: Heartbeat): Promise<void> {
  return withDeadline(env.GATES.put(KEY, JSON.stringify(heartbeat)), { ...DEADLINE, ms: 10_000 });
}

/** Null while the follower is behind or silent. One read serves all of an isolate's badges until the next is due. */
export async function currentHeartbeat(env: Env): Promise<Heard | null> {
  const keptMs = 1000 * Math.min(MAX_REMEMBERED_SECONDS, setting(env, "FOLLOW_INTERVAL_SECONDS"));
  if (!remembered || Date.now() - remembered.readAt >= keptMs) {
    const readAt = Date.now();
    // Meanwhile other requests go by the last one.
    if (remembered?.heard && isCurrent(remembered.heard)) remembered.readAt = readAt;
    const stored = await withDeadline(
      env.GATES.get<Partial<Heartbeat>>(KEY, { type: "json", cacheTtl: KV_CACHE_SECONDS }),
      DEADLINE,
    ).catch(() => null);
    const { source, run, at, revoked } = stored ?? {};
    const isWhole =
      source === sourceOf(env) && typeof run === "string" && typeof at === "number" && Array.isArray(revoked);
    remembered = { heard: isWhole ? { run, at, revoked: new Set(revoked) } : null, readAt };
  }
  return remembered.heard && isCurrent(remembered.heard) ? remembered.heard : null;
}

export function vouchesFor(heard: Heard, targetHash: Hex, copy: { run: string }): boolean {
  return copy.run === heard.run && !heard.revoked.has(targetHash.slice(2, 2 + PREFIX_DIGITS));
}

function isCurrent({ at }: Heard): boolean {
  const ageMs = Date.now() - at;
  return ageMs > -CLOCK_SKEW_MS && ageMs < MAX_HEARTBEAT_AGE_MS;
}
