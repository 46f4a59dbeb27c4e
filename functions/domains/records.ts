import type { Subscription } from "../../shared/domains/attestation.ts";
import type { Target } from "../../shared/domains/target.ts";
import type { Hex } from "../../shared/hex.ts";
import type { Database } from "../edge/database.ts";
import { artifactPrefix, type Gate } from "./gate.ts";

// An e-mail address is never stored: its subject is its hash.
const MIGRATIONS = [
  `CREATE TABLE targets (hash TEXT PRIMARY KEY, surface TEXT NOT NULL, subject TEXT NOT NULL) WITHOUT ROWID;
   CREATE INDEX articles_by_url ON targets (subject) WHERE surface = 'Article';
   CREATE TABLE subscriptions (target_hash TEXT PRIMARY KEY, domain TEXT NOT NULL, plan TEXT NOT NULL, expires_at INTEGER NOT NULL) WITHOUT ROWID;
   CREATE TABLE attestations (
     position INTEGER PRIMARY KEY, artifact_hash TEXT NOT NULL UNIQUE, target_hash TEXT NOT NULL, score INTEGER NOT NULL,
     issued_at INTEGER NOT NULL, idempotency_key TEXT UNIQUE, revocation_id TEXT, revoke_reason TEXT);
   CREATE INDEX attestations_by_target ON attestations (target_hash)`,
];

export interface IssuedAttestation {
  artifactHash: Hex;
  targetHash: Hex;
  score: number;
  issuedAt: number;
  revokeReason: string | null;
}

const ATTESTATIONS = `SELECT artifact_hash AS artifactHash, target_hash AS targetHash, score, issued_at AS issuedAt,
  revoke_reason AS revokeReason FROM attestations`;

/** Targets, subscriptions, and what has been issued. */
export class Records {
  readonly #db: Database;

  constructor(db: Database) {
    db.migrate("domains", MIGRATIONS);
    this.#db = db;
  }

  target(hash: Hex): Target | undefined {
    return this.#db.first("SELECT hash, surface, subject FROM targets WHERE hash = ?", hash);
  }

  hasArticlesOn(domain: string): boolean {
    // "0" sorts just after "/", so this is every URL under the host.
    const query =
      "SELECT 1 FROM targets WHERE surface = 'Article' AND subject >= ?1 || '/' AND subject < ?1 || '0' LIMIT 1";
    return ["https", "http"].some((scheme) => this.#db.value(query, `${scheme}://${domain}`) !== null);
  }

  subscription(targetHash: Hex): Subscription | null {
    return (
      this.#db.first(
        "SELECT domain, plan, expires_at AS expiresAt FROM subscriptions WHERE target_hash = ?",
        targetHash,
      ) ?? null
    );
  }

  setSubscription(targetHash: Hex, subscription: Subscription | null): void {
    if (!subscription) this.#db.run("DELETE FROM subscriptions WHERE target_hash = ?", targetHash);
    else {
      const { domain, plan, expiresAt } = subscription;
      this.#db.run("INSERT OR REPLACE INTO subscriptions VALUES (?, ?, ?, ?)", targetHash, domain, plan, expiresAt);
    }
  }

  newest(targetHash: Hex): IssuedAttestation | undefined {
    return this.#db.first(`${ATTESTATIONS} WHERE target_hash = ? ORDER BY position DESC LIMIT 1`, targetHash);
  }

  byArtifact(artifactHash: Hex): IssuedAttestation | undefined {
    return this.#db.first(`${ATTESTATIONS} WHERE artifact_hash = ?`, artifactHash);
  }

  byIdempotencyKey(key: string): IssuedAttestation | undefined {
    return this.#db.first(`${ATTESTATIONS} WHERE idempotency_key = ?`, key);
  }

  addAttestation(
    target: Target,
    issued: { artifactHash: Hex; score: number; issuedAt: number; idempotencyKey?: string },
  ): void {
    this.#db.run("INSERT OR IGNORE INTO targets VALUES (?, ?, ?)", target.hash, target.surface, target.subject);
    this.#db.run(
      "INSERT INTO attestations (artifact_hash, target_hash, score, issued_at, idempotency_key) VALUES (?, ?, ?, ?, ?)",
      ...[issued.artifactHash, target.hash, issued.score, issued.issuedAt, issued.idempotencyKey ?? null],
    );
  }

  addRevocation(artifactHash: Hex, { id, reason }: { id: Hex; reason: string }): void {
    this.#db.run(
      "UPDATE attestations SET revocation_id = ?, revoke_reason = ? WHERE artifact_hash = ?",
      id,
      reason,
      artifactHash,
    );
  }

  gate(targetHash: Hex): Gate {
    const history = this.#db.all<IssuedAttestation>(
      `${ATTESTATIONS} WHERE target_hash = ? ORDER BY position`,
      targetHash,
    );
    const newest = history.at(-1);
    const covered = history.slice(0, history.findLastIndex(({ revokeReason }) => revokeReason !== null) + 1);
    const reason = covered.at(-1)?.revokeReason;
    return {
      v: 1,
      subscription: this.subscription(targetHash),
      newest: newest ? { artifactHash: newest.artifactHash, issuedAt: newest.issuedAt } : null,
      revocation: reason ? { reason, covers: covered.map(({ artifactHash }) => artifactPrefix(artifactHash)) } : null,
    };
  }
}
