import type { Flag } from "../../../shared/kinds/behavior/suspicion.ts";
import type { BtsScore } from "../../../shared/wire/behavior-wire.ts";
import type { Database } from "../../store/database.ts";

// A batch itself is not kept: only its hashes and what it scored.
const MIGRATIONS = [
  `CREATE TABLE batches (
     position INTEGER PRIMARY KEY, license_id TEXT NOT NULL, batch_id TEXT NOT NULL, batch_hash TEXT NOT NULL,
     scored TEXT NOT NULL, UNIQUE (license_id, batch_id));
   CREATE INDEX batches_by_license ON batches (license_id);
   CREATE INDEX batches_by_hash ON batches (license_id, batch_hash)`,
  "CREATE INDEX batches_flagged ON batches (license_id) WHERE scored ->> '$.score.creditRating' = 'FLAGGED'",
];

export interface ScoredBatch {
  batchId: string;
  batchSha256: string;
  idempotencyKey?: string;
  sequenceEnd: number;
  /** How many it reports. Format version 1 did not keep that. */
  events?: number;
  perfectStreak: number;
  score: Omit<BtsScore, "hedera">;
  flags: Flag[];
}

export class BatchStore {
  readonly #db: Database;

  constructor(db: Database) {
    db.migrate("batches", MIGRATIONS);
    this.#db = db;
  }

  find(licenseId: string, batchId: string): ScoredBatch | null {
    return JSON.parse(
      this.#db.value<string>("SELECT scored FROM batches WHERE license_id = ? AND batch_id = ?", licenseId, batchId) ??
        "null",
    ) as ScoredBatch | null;
  }

  hasHash(licenseId: string, batchHash: string): boolean {
    return (
      this.#db.value("SELECT 1 FROM batches WHERE license_id = ? AND batch_hash = ? LIMIT 1", licenseId, batchHash) !==
      null
    );
  }

  /** Newest first. */
  newest(
    licenseId: string,
    { before = Number.MAX_SAFE_INTEGER, limit = 1 } = {},
  ): (ScoredBatch & { position: number })[] {
    return this.#db
      .all<{ position: number; scored: string }>(
        "SELECT position, scored FROM batches WHERE license_id = ? AND position < ? ORDER BY position DESC LIMIT ?",
        licenseId,
        before,
        limit,
      )
      .map(({ position, scored }) => ({ position, ...(JSON.parse(scored) as ScoredBatch) }));
  }

  lastFlaggedAt(licenseId: string): number | null {
    return this.#db.value(
      `SELECT scored ->> '$.score.computedAt' FROM batches INDEXED BY batches_flagged
       WHERE license_id = ? AND scored ->> '$.score.creditRating' = 'FLAGGED' ORDER BY position DESC LIMIT 1`,
      licenseId,
    );
  }

  add(licenseId: string, batchHash: string, scored: ScoredBatch): void {
    this.#db.write(
      "INSERT INTO batches (license_id, batch_id, batch_hash, scored) VALUES (?, ?, ?, ?)",
      licenseId,
      scored.batchId,
      batchHash,
      JSON.stringify(scored),
    );
  }
}
