import type { Hex } from "../../../../shared/hex.ts";
import type { Target } from "../../../../shared/kinds/domain/target.ts";
import type { Env } from "../../../settings/env.ts";
import type { Outbox } from "../../../store/outbox.ts";
import type { CopyStore } from "../follower/copy-store.ts";
import type { AttestationStore } from "./attestation-store.ts";
import { type Gate, writeGate } from "./gate.ts";
import { dropReadings, readingsOf } from "./readings.ts";

/** `keepsReadings` is for a value that says nothing new. */
export type GateTask = { type: "gate"; target: Target; keepsReadings?: true };

interface Context {
  env: Env;
  records: AttestationStore;
  copies: CopyStore;
  outbox: Pick<Outbox<GateTask>, "add" | "hurry">;
}

export const gateLane = (targetHash: Hex) => `gate:${targetHash}`;

/** The one writer of a target's value in KV, so that the chain's copy can never erase a revocation that is not mined. */
export class GatePublisher {
  readonly #context: Context;

  constructor(context: Context) {
    this.#context = context;
  }

  gateOf(targetHash: Hex): Gate {
    const { records, copies } = this.#context;
    const gate = records.gate(targetHash);
    const [run, attestation] = [copies.progress()?.run, copies.copyOf(targetHash)];
    if (run === undefined || attestation === undefined) return gate;
    const { newest } = gate;
    // Until the copy has our newest attestation, or a later one from elsewhere, the chain shows it sooner.
    const isCaughtUp =
      !newest ||
      newest.artifactHash === attestation?.artifactHash ||
      (attestation !== null &&
        attestation.attestedAt > newest.issuedAt &&
        !records.byArtifact(attestation.artifactHash));
    return isCaughtUp ? { ...gate, mined: { run, attestation } } : gate;
  }

  /** In a lane of its own, so that a revocation does not wait for the log or the writer. */
  publish(target: Target, { isEnded = false, keepsReadings }: { isEnded?: boolean; keepsReadings?: true } = {}): void {
    const { copies, outbox } = this.#context;
    copies.want(target.hash);
    outbox.add(gateLane(target.hash), { type: "gate", target, keepsReadings });
    if (isEnded) outbox.hurry(gateLane(target.hash));
  }

  /** The registry may know nothing of a target that was written to the chain from elsewhere. Returns its lane. */
  publishCopy({ hash, isEnded }: { hash: Hex; isEnded: boolean }): string {
    const { records } = this.#context;
    const domain = records.subscription(hash)?.domain;
    const target = records.target(hash) ?? { hash, surface: domain ? "Domain" : "Document", subject: domain ?? hash };
    this.publish(target, isEnded ? { isEnded } : { keepsReadings: true });
    return gateLane(hash);
  }

  // The gate is read when it is sent, so a retry cannot put an old one back.
  async deliver({ target, keepsReadings }: GateTask): Promise<void> {
    const { env, copies } = this.#context;
    const copy = copies.copyOf(target.hash);
    await Promise.all([
      writeGate(env, target.hash, this.gateOf(target.hash)),
      keepsReadings ?? dropReadings(readingsOf(target)),
    ]);
    if (copy !== undefined) copies.markWritten(target.hash, copy);
  }
}
