import type { Hex } from "../../../../shared/hex.ts";
import type { Attestation } from "../../../../shared/kinds/domain/attestation.ts";
import { DAY_SECONDS } from "../../../../shared/time.ts";
import type { Header, LogRange } from "../../../chain/logs.ts";
import type { Database } from "../../../store/database.ts";
import { PREFIX_DIGITS } from "./heartbeat.ts";

// A copy is `attestation`, in JSON. NULL is one that has not been read in this run.
// `behind_at` and `behind_block` are the last point at which KV's copy was known to be right, while it may not be.
// `chain_events` has those of the blocks that are not settled.
const MIGRATIONS = [
  `CREATE TABLE following (name TEXT PRIMARY KEY, json TEXT NOT NULL) WITHOUT ROWID;
   CREATE TABLE chain_copies (
     target_hash TEXT PRIMARY KEY, attestation TEXT, must_read INTEGER NOT NULL DEFAULT 1,
     behind_at INTEGER, behind_block INTEGER, listed_until INTEGER) WITHOUT ROWID;
   CREATE INDEX chain_copies_to_read ON chain_copies (behind_at DESC) WHERE must_read;
   CREATE INDEX chain_copies_behind ON chain_copies (behind_at) WHERE behind_at IS NOT NULL;
   CREATE INDEX chain_copies_listed ON chain_copies (listed_until) WHERE listed_until IS NOT NULL;
   CREATE TABLE chain_events (block INTEGER, id TEXT, target_hash TEXT NOT NULL, PRIMARY KEY (block, id)) WITHOUT ROWID`,
];

/** A revocation is listed from when it is seen until a day after its copy was written. */
const UNTIL_WRITTEN = Number.MAX_SAFE_INTEGER;
const LISTED_MS = DAY_SECONDS * 1000;

/** A block, and a time in milliseconds at which the chain had no later one. */
export interface Point {
  block: number;
  at: number;
}

export interface Progress {
  source: string;
  run: string;
  /** Events up to here are not looked at again. */
  settled: Header;
  /** The head of the last whole scan. */
  scanned: Point;
  /** An earlier head, which is settled next. */
  ripening: Point;
}

/** What one round tells the next. An idle object is put to sleep between them. */
export interface RoundNotes {
  startedAt: number;
  hasMore: boolean;
  /** In a row, as are `lowHeads`. */
  failures: number;
  problem: string | null;
  lowHeads: number;
  logRange: LogRange;
  heartbeatAt: number | null;
}

export interface TargetEvent {
  id: string;
  block: number;
  targetHash: Hex;
  isRevocation: boolean;
}

/** What the chain was last seen to show of each target, and what KV does not have of that yet. */
export class CopyStore {
  readonly #db: Database;

  constructor(db: Database) {
    db.migrate("following", MIGRATIONS);
    this.#db = db;
  }

  progress(): Progress | null {
    return this.#get<Progress>("progress");
  }

  lastRound(): RoundNotes | null {
    return this.#get<RoundNotes>("round");
  }

  saveRound(notes: RoundNotes): void {
    this.#db.write("INSERT OR REPLACE INTO following VALUES ('round', ?)", JSON.stringify(notes));
  }

  save(progress: Progress): Progress {
    this.#db.write("INSERT OR REPLACE INTO following VALUES ('progress', ?)", JSON.stringify(progress));
    this.#db.write("DELETE FROM chain_events WHERE block <= ?", progress.settled.number);
    return progress;
  }

  endRun(): void {
    this.#db.write("DELETE FROM following");
    this.#db.write("DELETE FROM chain_events");
    this.#db.write(
      "UPDATE chain_copies SET attestation = NULL, must_read = 1, behind_at = NULL, behind_block = NULL, listed_until = NULL",
    );
  }

  want(targetHash: Hex): void {
    this.#db.write("INSERT OR IGNORE INTO chain_copies (target_hash) VALUES (?)", targetHash);
  }

  /** `events` are all that these blocks have now. One that is new, or gone, has its target read again. */
  noteEvents(events: TargetEvent[], { from, to, rightUntil }: { from: number; to: number; rightUntil: Point }): void {
    const known = this.#db.all<Omit<TargetEvent, "isRevocation">>(
      "SELECT id, block, target_hash AS targetHash FROM chain_events WHERE block BETWEEN ? AND ?",
      from,
      to,
    );
    const [was, is] = [known, events].map((list) => new Set(list.map(({ id }) => id)));
    const doubt = (targetHash: Hex, isRevocation: boolean) =>
      this.#db.write(
        `INSERT INTO chain_copies VALUES (?1, NULL, 1, ?2, ?3, ?4) ON CONFLICT DO UPDATE SET must_read = 1,
           behind_at = coalesce(behind_at, ?2), behind_block = coalesce(behind_block, ?3), listed_until = coalesce(?4, listed_until)`,
        ...[targetHash, rightUntil.at, rightUntil.block, isRevocation ? UNTIL_WRITTEN : null],
      );
    for (const { id, block, targetHash } of known.filter((event) => !is?.has(event.id))) {
      this.#db.write("DELETE FROM chain_events WHERE block = ? AND id = ?", block, id);
      doubt(targetHash, false);
    }
    for (const { id, block, targetHash, isRevocation } of events.filter((event) => !was?.has(event.id))) {
      this.#db.write("INSERT OR IGNORE INTO chain_events VALUES (?, ?, ?)", block, id, targetHash);
      doubt(targetHash, isRevocation);
    }
  }

  /** Those that hold the heartbeat back come first. */
  toRead(limit: number): Hex[] {
    const ask = (which: string, room: number) =>
      this.#db
        .all<{ hash: Hex }>(
          `SELECT target_hash AS hash FROM chain_copies INDEXED BY chain_copies_to_read WHERE must_read AND ${which} LIMIT ?`,
          room,
        )
        .map(({ hash }) => hash);
    const behind = ask("behind_at IS NOT NULL ORDER BY behind_at", limit);
    return [...behind, ...ask("behind_at IS NULL", limit - behind.length)];
  }

  /** Undefined where there is none. Null is the chain's "no attestation". */
  copyOf(targetHash: Hex): Attestation | null | undefined {
    const json = this.#db.value<string>("SELECT attestation FROM chain_copies WHERE target_hash = ?", targetHash);
    return json === null ? undefined : (JSON.parse(json) as Attestation | null);
  }

  setCopy(targetHash: Hex, attestation: Attestation | null, { isEnded }: { isEnded: boolean }): void {
    this.#db.write(
      "UPDATE chain_copies SET attestation = ?, must_read = 0, listed_until = coalesce(?, listed_until) WHERE target_hash = ?",
      ...[JSON.stringify(attestation), isEnded ? UNTIL_WRITTEN : null, targetHash],
    );
  }

  /** KV has taken `written`. If that is still the copy, the target holds nothing back. */
  markWritten(targetHash: Hex, written: Attestation | null): void {
    this.#db.write(
      `UPDATE chain_copies SET behind_at = NULL, behind_block = NULL, listed_until = min(listed_until, ?)
       WHERE target_hash = ? AND attestation = ? AND NOT must_read AND behind_at IS NOT NULL`,
      ...[Date.now() + LISTED_MS, targetHash, JSON.stringify(written)],
    );
  }

  /** The last point up to which KV has every change. */
  writtenUntil(scanned: Point): Point {
    const query =
      "SELECT behind_block AS block, behind_at AS at FROM chain_copies WHERE behind_at IS NOT NULL ORDER BY behind_at LIMIT 1";
    return this.#db.first<Point>(query) ?? scanned;
  }

  listed(): string[] {
    return this.#db
      .all<{ prefix: string }>(
        `SELECT substr(target_hash, 3, ${PREFIX_DIGITS}) AS prefix FROM chain_copies WHERE listed_until > ?`,
        Date.now(),
      )
      .map(({ prefix }) => prefix);
  }

  count(which: "all" | "unread", atMost = Number.MAX_SAFE_INTEGER): number {
    const rows = `SELECT 1 FROM chain_copies ${which === "unread" ? "WHERE must_read" : ""} LIMIT ?`;
    return this.#db.value<number>(`SELECT count(*) FROM (${rows})`, atMost) ?? 0;
  }

  #get<Value>(name: string): Value | null {
    return JSON.parse(
      this.#db.value<string>("SELECT json FROM following WHERE name = ?", name) ?? "null",
    ) as Value | null;
  }
}
