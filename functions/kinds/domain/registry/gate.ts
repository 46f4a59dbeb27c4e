import { Unavailable } from "../../../../shared/errors.ts";
import type { Hex } from "../../../../shared/hex.ts";
import type { Attestation, Subscription } from "../../../../shared/kinds/domain/attestation.ts";
import type { Basis } from "../../../../shared/kinds/domain/claims.ts";
import type { Env } from "../../../settings/env.ts";
import { KV_CACHE_SECONDS } from "../follower/heartbeat.ts";

/** What a badge needs. It is in KV under the target hash, and all of it is public. */
export interface Gate {
  v: 1;
  subscription: Subscription | null;
  /** The newest attestation issued, which may not be mined yet. Format version 1 has no `basis`. */
  newest: { artifactHash: Hex; issuedAt: number; basis?: Basis["basis"] } | null;
  /**
   * The newest revocation, which counts before it is mined. It lists every attestation up to the revoked one:
   * while the writer is stuck, any of them can be the latest on the chain.
   */
  revocation: { reason: string; covers: string[] } | null;
  /** The domain in whose name the newest was attested has another holder now. */
  holderChanged?: true;
  /** The follower's copy of the chain's record. It counts only while a heartbeat of that run vouches for it. */
  mined?: { run: string; attestation: Attestation | null };
}

export const EMPTY_GATE: Gate = { v: 1, subscription: null, newest: null, revocation: null };

export async function readGate(env: Env, targetHash: Hex): Promise<Gate | null> {
  const gate = await env.GATES.get<Gate>(gateKey(targetHash), { type: "json", cacheTtl: KV_CACHE_SECONDS });
  if (gate !== null && !isWhole(gate)) throw new Unavailable("KV holds a record that this release cannot read");
  return gate;
}

export function writeGate(env: Env, targetHash: Hex, gate: Gate): Promise<void> {
  return env.GATES.put(gateKey(targetHash), JSON.stringify(gate));
}

/** Eight bytes tell one target's attestations apart. */
export function artifactPrefix(artifactHash: Hex): string {
  return artifactHash.slice(2, 18);
}

export function isRevoked(artifactHash: Hex, { revocation }: Gate): boolean {
  return revocation?.covers.includes(artifactPrefix(artifactHash)) ?? false;
}

export function withRevocation(latest: Attestation, gate: Gate): Attestation {
  if (latest.revoked || !isRevoked(latest.artifactHash, gate)) return latest;
  return { ...latest, revoked: true, revokeReason: gate.revocation?.reason ?? null };
}

/** By hand, since a badge loads no schema library. A missing part must not read as a gate that does not apply. */
function isWhole({ v, subscription, newest, revocation, mined }: Partial<Gate>): boolean {
  return (
    v === 1 &&
    (mined === undefined || mined?.attestation === null || typeof mined?.attestation?.revoked === "boolean") &&
    (subscription === null || typeof subscription?.expiresAt === "number") &&
    (newest === null || typeof newest?.artifactHash === "string") &&
    (revocation === null || Array.isArray(revocation?.covers))
  );
}

function gateKey(targetHash: Hex): string {
  return `domain:${targetHash}`;
}
