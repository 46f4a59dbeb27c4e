import type { Hex } from "../../../../shared/hex.ts";
import type { Attestation } from "../../../../shared/kinds/domain/attestation.ts";
import { DAY_SECONDS } from "../../../../shared/time.ts";
import type { Header, LogRange } from "../../../chain/logs.ts";
import type { Database } from "../../../store/database.ts";
import { PREFIX_DIGITS } from "./heartbeat.ts";

// A copy is `attestation`, in JSON. NULL is one that has not been read in this run.
// `behind_at` and `behind_block` are the last point at which KV's copy was known to be right, while it may not be.
// `read_in` is the block of a reading that no later one has confirmed. `chain_events` has those of the blocks that are not settled.
const MIGRATIONS = [
  `CREATE TABLE following (name TEXT PRIMARY KEY, json TEXT NOT NULL) WITHOUT ROWID;
   CREATE TABLE chain_copies (
     target_hash TEXT PRIMARY KEY, attestation TEXT, must_read INTEGER NOT NULL DEFAULT 1,
     behind_at INTEGER, behind_block INTEGER, listed_until INTEGER, read_in INTEGER) WITHOUT ROWID;
   CREATE INDEX chain_copies_to_read ON chain_copies (behind_at DESC) WHERE must_read;
   CREATE INDEX chain_copies_behind ON chain_copies (behind_at) WHERE behind_at IS NOT NULL;
   CREATE INDEX chain_copies_listed ON chain_copies (listed_until) WHERE listed_until IS NOT NULL;
   CREATE INDEX chain_copies_unconfirmed ON chain_copies (read_in) WHERE read_in IS NOT NULL AND NOT must_read;
   CREATE TABLE chain_events (
     block INTEGER, id TEXT, target_hash TEXT NOT NULL, is_gone INTEGER NOT NULL, PRIMARY KEY (block, id)) WITHOUT ROWID`,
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
  /** A scan that takes more than one round. */
  unfinished?: Scan;
}

export interface Scan {
  from: number;
  /** It began so long after `ripening` that it settles the blocks up to `settles`. */
  isRipe: boolean;
  settles: Header;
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

  /** One answer may come from a fork that loses, so a target is read once more when the block of its reading is settled. */
  save(progress: Progress): Progress {
    this.#db.write("INSERT OR REPLACE INTO following VALUES ('progress', ?)", JSON.stringify(progress));
    this.#db.write("DELETE FROM chain_events WHERE block <= ?", progress.settled.number);
    this.#db.write(
      "UPDATE chain_copies SET must_read = 1 WHERE read_in IS NOT NULL AND NOT must_read AND read_in <= ?",
      progress.settled.number,
    );
    return progress;
  }

  endRun(): void {
    this.#db.write("DELETE FROM following");
    this.#db.write("DELETE FROM chain_events");
    this.#db.write(
      "UPDATE chain_copies SET attestation = NULL, must_read = 1, behind_at = NULL, behind_block = NULL, listed_until = NULL, read_in = NULL",
    );
  }

  want(targetHash: Hex): void {
    this.#db.write("INSERT OR IGNORE INTO chain_copies (target_hash) VALUES (?)", targetHash);
  }

  /**
   * `events` are all that these blocks have now. One that is new has its target read again. So has one that is gone, in
   * each scan: a node that lags may have left it out before a reorganization takes it.
   */
  noteEvents(events: TargetEvent[], { from, to, rightUntil }: { from: number; to: number; rightUntil: Point }): void {
    const known = this.#db.all<Omit<TargetEvent, "isRevocation"> & { isGone: number }>(
      "SELECT id, block, target_hash AS targetHash, is_gone AS isGone FROM chain_events WHERE block BETWEEN ? AND ?",
      from,
      to,
    );
    const [was, is] = [known.filter(({ isGone }) => !isGone), events].map((list) => new Set(list.map(({ id }) => id)));
    const doubt = ({ id, block, targetHash, isRevocation }: TargetEvent, isGone: boolean) => {
      this.#db.write("INSERT OR REPLACE INTO chain_events VALUES (?, ?, ?, ?)", block, id, targetHash, Number(isGone));
      this.#db.write(
        `INSERT INTO chain_copies VALUES (?1, NULL, 1, ?2, ?3, ?4, NULL) ON CONFLICT DO UPDATE SET must_read = 1, read_in = NULL,
           behind_at = coalesce(behind_at, ?2), behind_block = coalesce(behind_block, ?3), listed_until = coalesce(?4, listed_until)`,
        ...[targetHash, rightUntil.at, rightUntil.block, isRevocation ? UNTIL_WRITTEN : null],
      );
    };
    for (const event of known) if (!is?.has(event.id)) doubt({ ...event, isRevocation: false }, true);
    for (const event of events) if (!was?.has(event.id)) doubt(event, false);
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

  /** `readAt` is the scanned head. False where the reading only confirms what KV has. */
  setCopy(
    targetHash: Hex,
    attestation: Attestation | null,
    { isEnded, readAt }: { isEnded: boolean; readAt: Point },
  ): boolean {
    const [row] = this.#db.write<{ isNews: number }>(
      `UPDATE chain_copies SET attestation = ?1, must_read = 0, listed_until = coalesce(?2, listed_until),
         read_in = iif(read_in IS NOT NULL AND attestation = ?1, NULL, ?3),
         behind_block = coalesce(behind_block, iif(attestation != ?1, ?3, NULL)),
         behind_at = coalesce(behind_at, iif(attestation != ?1, ?4, NULL))
       WHERE target_hash = ?5 RETURNING read_in IS NOT NULL OR behind_at IS NOT NULL AS isNews`,
      ...[JSON.stringify(attestation), isEnded ? UNTIL_WRITTEN : null, readAt.block, readAt.at, targetHash],
    );
    return row?.isNews === 1;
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
    const rows = `SELECT 1 FROM chain_copies ${which === "unread" ? "WHERE must_read AND read_in IS NULL" : ""} LIMIT ?`;
    return this.#db.value<number>(`SELECT count(*) FROM (${rows})`, atMost) ?? 0;
  }

  #get<Value>(name: string): Value | null {
    return JSON.parse(
      this.#db.value<string>("SELECT json FROM following WHERE name = ?", name) ?? "null",
    ) as Value | null;
  }
}
