import type { Subscription, Surface } from "../../shared/domains/attestation.ts";
import { encodeAttest, encodeRevoke } from "../../shared/domains/attestation-contract.ts";
import { verifyUrlOf } from "../../shared/domains/lookup.ts";
import { lookupOf, type Target } from "../../shared/domains/target.ts";
import type { Hex } from "../../shared/hex.ts";
import { Refusal } from "../edge/refusal.ts";
import { setting } from "../edge/settings.ts";
import { evidenceLane, SigningRegistry } from "../log/signing-registry.ts";
import { findTarget } from "./find-target.ts";
import { type Gate, writeGate } from "./gate.ts";
import { Records } from "./records.ts";
import { attestWriteId, revokeWriteId } from "./write-ids.ts";

// KV takes one write a second for each key, so this allows for a retry.
const DELIVERY_WAIT_MS = 2500;

type Task = { type: "gate"; targetHash: Hex };

/** A statement that has been issued, and the chain write that follows from it. */
export interface Issued {
  target: Target;
  statementId: Hex;
  artifactHash: Hex;
  writeId: string;
}

/** The registry of domain, document, article and e-mail marks. */
export class Domains extends SigningRegistry<Task> {
  protected readonly kind = "domain";
  readonly #records = new Records(this.db);

  gateOf(targetHash: Hex): Gate {
    return this.#records.gate(targetHash);
  }

  newestStatementAbout(targetHash: Hex): Hex | null {
    const target = this.#records.target(targetHash);
    return target ? this.newestStatementId(target.subject) : null;
  }

  revocationReasons(artifacts: Hex[]): Record<Hex, string | null> {
    return Object.fromEntries(
      artifacts.map((artifact) => [artifact, this.#records.byArtifact(artifact)?.revokeReason ?? null]),
    );
  }

  async setSubscription(target: Target, subscription: Subscription | null): Promise<void> {
    this.commit(() => {
      this.#records.setSubscription(target.hash, subscription);
      this.#publishGate(target);
    });
    await this.#delivered(target);
  }

  async declare({
    target,
    score,
    idempotencyKey,
  }: {
    target: Target;
    score: number;
    idempotencyKey?: string;
  }): Promise<Issued> {
    await this.checkKeys();
    const earlier = idempotencyKey ? this.#records.byIdempotencyKey(idempotencyKey) : undefined;
    if (earlier && (earlier.targetHash !== target.hash || earlier.score !== score)) {
      throw new Refusal(409, "this Idempotency-Key was used for a different attestation");
    }
    const artifactHash = earlier?.artifactHash ?? this.commit(() => this.#attest(target, { score, idempotencyKey }));
    await this.#delivered(target);
    return { target, statementId: artifactHash, artifactHash, writeId: attestWriteId(artifactHash) };
  }

  async revoke({ reason, ...named }: { target: string; surface?: Surface; reason: string }): Promise<Issued> {
    await this.checkKeys();
    const target = findTarget(this.#records, named);
    const issued = this.commit(() => this.#revoke(target, reason));
    await this.#delivered(target);
    return issued;
  }

  // The gate is read when it is sent, so a retry cannot put an old one back.
  protected deliverOwn({ targetHash }: Task): Promise<void> {
    return writeGate(this.env, targetHash, this.gateOf(targetHash));
  }

  #attest(target: Target, { score, idempotencyKey }: { score: number; idempotencyKey?: string }): Hex {
    const { hash: targetHash, surface, subject } = target;
    const claims = { targetHash, surface, score, basis: "declared" };
    const { id: artifactHash, envelope } = this.issue({ event: "attested", subject, claims });
    this.#records.addAttestation(target, {
      artifactHash,
      score,
      issuedAt: envelope.statement.issuedAt,
      idempotencyKey,
    });

    const signerKid = envelope.signatures.find(({ alg }) => alg === "ML-DSA-65")?.kid as Hex;
    const verifyUrl = verifyUrlOf(setting(this.env, "PUBLIC_URL"), lookupOf(target));
    this.#send(
      target,
      attestWriteId(artifactHash),
      encodeAttest(targetHash, { artifactHash, surface, score, signerKid, verifyUrl }),
    );
    return artifactHash;
  }

  #revoke(target: Target, reason: string): Issued {
    const { hash: targetHash, surface, subject } = target;
    const newest = this.#records.newest(targetHash);
    if (!newest || newest.revokeReason !== null) throw new Refusal(409, "target is already revoked");

    const { artifactHash } = newest;
    const { id } = this.issue({ event: "revoked", subject, claims: { targetHash, surface, artifactHash, reason } });
    this.#records.addRevocation(artifactHash, { id, reason });
    this.#send(target, revokeWriteId(artifactHash), encodeRevoke(targetHash, { artifactHash, reason }));
    return { target, statementId: id, artifactHash, writeId: revokeWriteId(artifactHash) };
  }

  #send(target: Target, id: string, data: Hex): void {
    this.writeToChain(target.subject, { id, contract: setting(this.env, "ATTESTATIONS_ADDRESS"), data });
    this.#publishGate(target);
  }

  /** In a lane of its own, so that a revocation does not wait for the log or the writer. */
  #publishGate({ hash }: Target): void {
    this.outbox.add(`gate:${hash}`, { type: "gate", targetHash: hash });
  }

  #delivered({ hash, subject }: Target): Promise<boolean> {
    return this.outbox.emptied([`gate:${hash}`, evidenceLane(subject)], DELIVERY_WAIT_MS);
  }
}
