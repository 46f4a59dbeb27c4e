import type { Transaction } from "../../../shared/kinds/reputation/request-schemas.ts";
import type { Signals } from "../../../shared/kinds/reputation/score.ts";
import { canonicalJson } from "../../../shared/proof/canonical.ts";
import { sha256Hex } from "../../../shared/sha256-hex.ts";
import { DAY_SECONDS, nowSeconds } from "../../../shared/time.ts";
import type { Dimensions, RecordedTransaction, ReputationReport } from "../../../shared/wire/reputation-wire.ts";
import type { Database } from "../../store/database.ts";

/** For metadata, and for the memory of Idempotency-Keys. */
const KEEP_SECONDS = 90 * DAY_SECONDS;

// Events are numbered for each agent, so that any page of a history is one range.
const MIGRATIONS = [
  `CREATE TABLE events (sid TEXT NOT NULL, ordinal INTEGER NOT NULL, event TEXT NOT NULL, PRIMARY KEY (sid, ordinal)) WITHOUT ROWID;
   CREATE TABLE configs (sid TEXT NOT NULL, ordinal INTEGER NOT NULL, entry TEXT NOT NULL, PRIMARY KEY (sid, ordinal)) WITHOUT ROWID;
   CREATE TABLE expiring (key TEXT NOT NULL UNIQUE, value TEXT NOT NULL, expires_at INTEGER NOT NULL);
   CREATE INDEX expiring_by_time ON expiring (expires_at)`,
];

export interface HistoryEvent {
  type: string;
  at: number;
  composite: number;
  dimensions: Dimensions;
  transactionType?: string;
  reporter?: string;
  /** Of a transaction. Format version 1 did not keep them. */
  signals?: Signals;
  voided?: boolean;
}

export interface Place {
  sid: string;
  ordinal: number;
}

type ConfigEntry = ReputationReport["config_history"][number];
type Receipt = { requestHash: string; reply: RecordedTransaction };

/** A null field and a missing one are the same request. */
export function requestHashOf(transaction: Transaction): string {
  return sha256Hex(canonicalJson(Object.fromEntries(Object.entries(transaction).filter(([, value]) => value != null))));
}

export class HistoryStore {
  readonly #db: Database;

  constructor(db: Database) {
    db.migrate("history", MIGRATIONS);
    this.#db = db;
  }

  add(sid: string, ordinal: number, event: HistoryEvent): void {
    this.#db.write("INSERT INTO events VALUES (?, ?, ?)", sid, ordinal, JSON.stringify(event));
  }

  /** Newest first, from `ordinal` down. */
  events(sid: string, { ordinal, limit }: { ordinal: number; limit: number }): (HistoryEvent & { ordinal: number })[] {
    return this.#db
      .all<{ ordinal: number; event: string }>(
        "SELECT ordinal, event FROM events WHERE sid = ? AND ordinal <= ? ORDER BY ordinal DESC LIMIT ?",
        sid,
        ordinal,
        limit,
      )
      .map((row) => ({ ordinal: row.ordinal, ...(JSON.parse(row.event) as HistoryEvent) }));
  }

  /** Oldest first. */
  eventsAfter(sid: string, { ordinal, limit }: { ordinal: number; limit: number }): HistoryEvent[] {
    const query = "SELECT event FROM events WHERE sid = ? AND ordinal > ? ORDER BY ordinal LIMIT ?";
    return this.#db
      .all<{ event: string }>(query, sid, ordinal, limit)
      .map(({ event }) => JSON.parse(event) as HistoryEvent);
  }

  /** Up to `limit` of the accounts but `owner` whose reports count, since any restart. */
  otherReporters(sid: string, { owner, limit }: { owner: string; limit: number }): string[] {
    const rows = this.#db.all<{ reporter: string }>(
      `SELECT DISTINCT event ->> 'reporter' AS reporter FROM events WHERE sid = ?1 AND reporter != ?2 AND event ->> 'voided' IS NULL
         AND ordinal > (SELECT coalesce(max(ordinal), 0) FROM events WHERE sid = ?1 AND instr(event, '"type":"restart"')) LIMIT ?3`,
      ...[sid, owner, limit],
    );
    return rows.map(({ reporter }) => reporter);
  }

  /** Goes through the `limit` events of all agents after `from`. `next` is null at the end of them. */
  voidReports(
    { accountId, at }: { accountId: string; at: number },
    { from, limit }: { from: Place; limit: number },
  ): { sids: string[]; next: Place | null } {
    const next = this.#db.first<Place>(
      "SELECT sid, ordinal FROM events WHERE (sid, ordinal) > (?, ?) ORDER BY sid, ordinal LIMIT 1 OFFSET ?",
      ...[from.sid, from.ordinal, limit - 1],
    );
    const voided = this.#db.write<{ sid: string }>(
      `UPDATE events SET event = json_set(event, '$.voided', json('true')) WHERE (sid, ordinal) > (?, ?) AND (sid, ordinal) <= (?, ?)
         AND event ->> 'reporter' = ? AND event ->> 'at' <= ? AND event ->> 'voided' IS NULL RETURNING sid`,
      ...[from.sid, from.ordinal, next?.sid ?? "~", next?.ordinal ?? 0, accountId, at],
    );
    return { sids: voided.map(({ sid }) => sid), next: next ?? null };
  }

  /** An even spread over the whole history, oldest first. */
  outline(sid: string, { total, count }: { total: number; count: number }): { at: number; value: number }[] {
    const ordinals = Array.from({ length: count }, (_, step) => 1 + Math.round((step * (total - 1)) / (count - 1)));
    return this.#db.all(
      "SELECT event ->> 'at' AS at, event ->> 'composite' AS value FROM events WHERE sid = ? AND ordinal IN (SELECT value FROM json_each(?)) ORDER BY ordinal",
      ...[sid, JSON.stringify(ordinals)],
    );
  }

  addConfig(sid: string, ordinal: number, entry: ConfigEntry): void {
    this.#db.write("INSERT INTO configs VALUES (?, ?, ?)", sid, ordinal, JSON.stringify(entry));
  }

  configs(sid: string): ConfigEntry[] {
    return this.#db
      .all<{ entry: string }>("SELECT entry FROM configs WHERE sid = ? ORDER BY ordinal DESC LIMIT 100", sid)
      .map(({ entry }) => JSON.parse(entry) as ConfigEntry);
  }

  setMetadata(sid: string, ordinal: number, metadata: object): void {
    this.#keep(`metadata ${sid} ${ordinal}`, metadata);
  }

  metadata(sid: string, ordinal: number): Record<string, unknown> | undefined {
    return this.#kept(`metadata ${sid} ${ordinal}`);
  }

  setReceipt(reporter: string, idempotencyKey: string, receipt: Receipt): void {
    this.#keep(`receipt ${reporter} ${idempotencyKey}`, receipt);
  }

  receipt(reporter: string, idempotencyKey: string): Receipt | undefined {
    return this.#kept(`receipt ${reporter} ${idempotencyKey}`);
  }

  /** Returns when there is next something to drop. */
  dropExpired(): number | null {
    this.#db.write(
      "DELETE FROM expiring WHERE rowid IN (SELECT rowid FROM expiring WHERE expires_at <= ? LIMIT 5000)",
      nowSeconds(),
    );
    return this.#db.value("SELECT min(expires_at) FROM expiring");
  }

  #keep(key: string, value: object): void {
    this.#db.write(
      "INSERT OR REPLACE INTO expiring VALUES (?, ?, ?)",
      key,
      JSON.stringify(value),
      nowSeconds() + KEEP_SECONDS,
    );
  }

  #kept<T>(key: string): T | undefined {
    const value = this.#db.value<string>(
      "SELECT value FROM expiring WHERE key = ? AND expires_at > ?",
      key,
      nowSeconds(),
    );
    return value === null ? undefined : (JSON.parse(value) as T);
  }
}
