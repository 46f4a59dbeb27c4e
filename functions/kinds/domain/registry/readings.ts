import type { Context } from "hono";
import type { Hex } from "../../../../shared/hex.ts";
import type { Attestation, AttestationReply, Subscription } from "../../../../shared/kinds/domain/attestation.ts";
import { targetHashOf } from "../../../../shared/kinds/domain/hash-target.ts";
import { type Lookup, lookupSubject } from "../../../../shared/kinds/domain/lookup.ts";
import { attestationReply, GRACE_SECONDS } from "../../../../shared/kinds/domain/status.ts";
import type { Target } from "../../../../shared/kinds/domain/target.ts";
import type { Basis } from "../../../../shared/marks/caveats.ts";
import type { Envelope } from "../../../../shared/proof/envelope.ts";
import { nowSeconds } from "../../../../shared/time.ts";
import type { Freshness } from "../../../cache/fresh-response.ts";
import { ReadingCache } from "../../../cache/reading-cache.ts";
import { contractOf } from "../../../chain/connection.ts";
import { limitByIp } from "../../../http/rate-limit.ts";
import { logOf } from "../../../log/object.ts";
import type { AppEnv, Env } from "../../../settings/env.ts";
import { setting } from "../../../settings/settings.ts";
import { currentHeartbeat, vouchesFor } from "../follower/heartbeat.ts";
import { EMPTY_GATE, isRevoked, readGate, withRevocation } from "./gate.ts";
import { domainsOf } from "./object.ts";

const MINING_WATCH_SECONDS = 3600;
const WAKE_PAUSE_MS = 300_000;

interface DomainReading {
  subscription: Subscription | null;
  attestation: Attestation | null;
  holderChanged?: true;
  pending?: Hex;
  basis: Basis | null;
}

const cache = new ReadingCache<DomainReading>("domain.v3");
let wokenAt = 0;

/** The verdict is computed now, from a cached reading, so that no cache delays an expiry. */
export async function lookUp(
  c: Context<AppEnv>,
  lookup: Lookup,
): Promise<{ reply: AttestationReply; basis: Basis | null; freshness: Freshness }> {
  const { value, freshness } = await cache.get(lookupSubject(lookup), {
    take: (hints) => takeReading(c, lookup, hints),
    waitUntil: (work) => c.executionCtx.waitUntil(work),
    request: c.req.raw,
  });
  const now = nowSeconds();
  const subscription = "domain" in lookup ? value.subscription : undefined;
  const boundaries = subscription ? [subscription.expiresAt, subscription.expiresAt + GRACE_SECONDS + 1] : [];
  return {
    reply: {
      ...attestationReply({ attestation: value.attestation, subscription }, now),
      holderChanged: value.holderChanged,
      pending: value.pending,
    },
    basis: value.basis,
    freshness: { ...freshness, changesAt: boundaries.find((time) => time > now) },
  };
}

export function readingsOf({ surface, subject, hash }: Target): string[] {
  return surface === "Domain" ? [subject, hash] : [hash];
}

export async function dropReadings(keys: string[]): Promise<void> {
  await Promise.all(keys.map((key) => cache.drop(key)));
}

async function takeReading(c: Context<AppEnv>, lookup: Lookup, { afterWrite }: { afterWrite: boolean }) {
  const { env } = c;
  const targetHash = targetHashOf(lookup);
  const [stored, heartbeat] = await Promise.all([
    afterWrite ? domainsOf(env).gateOf(targetHash) : readGate(env, targetHash),
    currentHeartbeat(env),
  ]);
  if (!heartbeat) wakeFollower(c);
  const copy = heartbeat && stored?.mined && vouchesFor(heartbeat, targetHash, stored.mined) ? stored.mined : null;
  if (!copy && !stored?.subscription) await limitByIp(env.CHAIN_READ_LIMIT, c.req.raw);
  // Around a restore, KV lacks what the registry has. The registry answers once the restore is done.
  const gate = stored ?? (setting(env, "AWAIT_RESTORE") ? await domainsOf(env).gateOf(targetHash) : EMPTY_GATE);

  const latest = copy ? copy.attestation : await readChain(env, targetHash);
  const { subscription, newest, holderChanged } = gate;
  const attestation = latest && withRevocation(latest, gate);
  const known = newest?.artifactHash === latest?.artifactHash ? newest?.basis : undefined;
  // A copy is of the newest attestation, or else of one that the log does not have.
  const basis =
    attestation && !attestation.revoked ? (known ?? (copy ? null : await basisInLog(env, attestation))) : null;
  const isUnmined = newest !== null && newest.artifactHash !== latest?.artifactHash;
  const isAwaited =
    !copy && isUnmined && !isRevoked(newest.artifactHash, gate) && (!attestation || attestation.revoked);
  return {
    value: { subscription, attestation, holderChanged, basis, pending: isAwaited ? newest.artifactHash : undefined },
    asOf: copy ? heartbeat?.at : undefined,
    unsettled: !copy && isUnmined && nowSeconds() - newest.issuedAt < MINING_WATCH_SECONDS,
    isPending: isAwaited,
  };
}

async function readChain(env: Env, targetHash: Hex): Promise<Attestation | null> {
  const { readLatest } = await import("../../../../shared/kinds/domain/attestation-contract.ts");
  return readLatest(contractOf(env, "ATTESTATIONS_ADDRESS"), targetHash);
}

/** After a deploy nothing else may start the registry. Once started, its alarm keeps it going. */
function wakeFollower({ env, executionCtx }: Context<AppEnv>): void {
  if (Date.now() - wokenAt < WAKE_PAUSE_MS) return;
  wokenAt = Date.now();
  executionCtx.waitUntil(
    domainsOf(env)
      .wake()
      .catch(() => {}),
  );
}

/** No verdict waits for the log. */
async function basisInLog(env: Env, { artifactHash }: Attestation): Promise<Basis | null> {
  const entry = await logOf(env)
    .statement(artifactHash)
    .catch(() => null);
  return entry && ((JSON.parse(new TextDecoder().decode(entry)) as Envelope).statement.claims.basis as Basis);
}
