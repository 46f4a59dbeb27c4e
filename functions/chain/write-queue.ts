import type { Hex } from "../../shared/hex.ts";
import { Refusal } from "../http/refusal.ts";
import { backoffMs } from "../outbound/waiting.ts";
import { earliest } from "../store/alarm-driven.ts";
import type { Database } from "../store/database.ts";
import type { OwnFailures } from "../store/failures.ts";
import { MAX_LISTED_FAILURES } from "../store/failures.ts";

const MAX_RETRY_MS = 30_000;
// With the backoff, about two minutes: time for a lagging node to see the write that this one builds on.
const MAX_REJECTIONS = 8;

const SET_ASIDE_REMEDY =
  "Mend what it names, or check that every node of RPC_URLS is at the head of the chain. Then retry.";
// A withdrawal has to reach the chain, unless what it withdraws was given up.
const MAY_DROP = `(id NOT GLOB 'revoke:*' AND id NOT GLOB 'withdraw:*' OR EXISTS (
  SELECT 1 FROM writes AS earlier WHERE state = 'withdrawn' AND lane = writes.lane AND position < writes.position))`;

// An account gets 20 writes at once, and then six a minute.
const PACE = { burst: 20, intervalMs: 10_000 };

const MIGRATIONS = [
  `CREATE TABLE writes (
     position INTEGER PRIMARY KEY, id TEXT NOT NULL UNIQUE, lane TEXT NOT NULL, contract TEXT NOT NULL, data TEXT NOT NULL,
     state TEXT NOT NULL, due_at INTEGER NOT NULL, attempts INTEGER NOT NULL DEFAULT 0,
     rejections INTEGER NOT NULL DEFAULT 0, error TEXT, transaction_hash TEXT);
   CREATE INDEX writes_by_state ON writes (state, lane, position)`,
  `ALTER TABLE writes ADD COLUMN yields INTEGER NOT NULL DEFAULT 0;
   CREATE TABLE paces (account_id TEXT PRIMARY KEY, free_at INTEGER NOT NULL) WITHOUT ROWID`,
  // `has_turn` is for a queued write whose lane has no earlier one that is queued or sent.
  `ALTER TABLE writes RENAME COLUMN yields TO rank;
   ALTER TABLE writes ADD COLUMN has_turn INTEGER NOT NULL DEFAULT 0;
   CREATE INDEX writes_open ON writes (lane, position) WHERE state IN ('queued', 'sent');
   UPDATE writes SET rank = rank - 2 WHERE state = 'queued' AND lane IN (
     SELECT lane FROM writes WHERE state = 'queued' AND (id GLOB 'revoke:*' OR id GLOB 'withdraw:*'));
   UPDATE writes SET has_turn = 1 WHERE state = 'queued' AND position IN (
     SELECT min(position) FROM writes WHERE state IN ('queued', 'sent') GROUP BY lane);
   CREATE INDEX writes_by_turn ON writes (rank, due_at) WHERE has_turn;
   CREATE INDEX writes_with_turn ON writes (lane) WHERE has_turn;
   CREATE INDEX writes_troubled ON writes (position) WHERE error IS NOT NULL`,
];

/** The lowest goes first: the issuer's withdrawals, holders' withdrawals, the issuer's other writes, and those that yield. */
const RANKS = [-2, -1, 0, 1];

/** A write that returns to the queue takes the rank of a withdrawal that has come to wait behind it. */
const RANK_OF_LANE = `min(rank, coalesce((SELECT min(other.rank) FROM writes AS other INDEXED BY writes_open
  WHERE other.lane = writes.lane AND other.state IN ('queued', 'sent')), rank))`;

/** When a write has its turn. By default it is the issuer's own. A withdrawal goes before all that is none. */
export interface Turn {
  /** It goes behind the issuer's own. */
  yields?: boolean;
  /** A holder asked for it: it yields, and keeps that account's pace. */
  accountId?: string;
}

/** A contract call. It must revert when repeated. Queuing the same `id` again does nothing. */
export interface Write extends Turn {
  id: string;
  lane: string;
  contract: Hex;
  data: Hex;
}

export interface WriteStatus {
  state: "queued" | "sent" | "mined" | "set aside" | "withdrawn";
  /** Only ever taken from a receipt. Null too when the chain turned out to have the write already. */
  transactionHash: Hex | null;
  error: string | null;
}

export const isWithdrawal = ({ id }: Pick<Write, "id">) => /^(revoke|withdraw):/.test(id);

/** What is to be written, in order. Rows are kept: a reorganization may need them again. */
export class WriteQueue {
  readonly #db: Database;

  constructor(db: Database) {
    db.migrate("writes", MIGRATIONS);
    this.#db = db;
  }

  add({ id, lane, contract, data, accountId, yields = accountId !== undefined }: Write): void {
    if (this.get(id)) return;
    const isEnding = isWithdrawal({ id });
    const rank = Number(yields) - (isEnding ? 2 : 0);
    // Withdrawals have a pace of their own, which the account's other writes do not use up.
    const dueAt = accountId ? this.#nextTurnOf(isEnding ? `${accountId} withdrawals` : accountId) : Date.now();
    // What goes first must not wait for an earlier write of its lane that does not.
    this.#db.write(
      "UPDATE writes SET rank = ?1, due_at = min(due_at, ?2) WHERE state = 'queued' AND lane = ?3 AND rank > ?1",
      ...[rank, dueAt, lane],
    );
    this.#change(
      "INSERT INTO writes (id, lane, contract, data, state, due_at, rank) VALUES (?, ?, ?, ?, 'queued', ?, ?)",
      ...[id, lane, contract, data, dueAt, rank],
    );
  }

  get(id: string): (Write & WriteStatus) | undefined {
    return this.#db.first(
      "SELECT id, lane, contract, data, state, transaction_hash AS transactionHash, error FROM writes WHERE id = ?",
      id,
    );
  }

  due(limit: number): Write[] {
    const query =
      "SELECT id, lane, contract, data FROM writes WHERE has_turn AND rank = ? AND due_at <= ? ORDER BY due_at, position LIMIT ?";
    const due: Write[] = [];
    for (const rank of RANKS) due.push(...this.#db.all<Write>(query, rank, Date.now(), limit - due.length));
    return due;
  }

  nextDueAt(): number | null {
    return earliest(
      ...RANKS.map((rank) =>
        this.#db.value<number>("SELECT min(due_at) FROM writes WHERE has_turn AND rank = ?", rank),
      ),
    );
  }

  markSent(id: string, error: string | null = null): void {
    this.#change(
      "UPDATE writes SET state = 'sent', transaction_hash = NULL, error = ? WHERE id = ? AND state != 'withdrawn'",
      error,
      id,
    );
  }

  markMined(id: string, transactionHash: Hex | null): void {
    this.#change(
      "UPDATE writes SET state = 'mined', transaction_hash = ?, error = NULL WHERE id = ?",
      transactionHash,
      id,
    );
  }

  /** A write that has been sent keeps its nonce, and so runs its course. */
  withdraw(id: string): void {
    this.#change(
      "UPDATE writes SET state = 'withdrawn', error = NULL WHERE id = ? AND state IN ('queued', 'set aside')",
      id,
    );
  }

  /** An outage is retried for ever. A write that the chain keeps rejecting is set aside, and frees its lane. */
  retryLater(id: string, { error, rejected }: { error: string; rejected: boolean }): void {
    const attempts = (this.#db.value<number>("SELECT attempts FROM writes WHERE id = ?", id) ?? 0) + 1;
    this.#change(
      `UPDATE writes SET attempts = ?1, due_at = ?2, error = ?3, transaction_hash = NULL, rejections = rejections + ?4,
         rank = ${RANK_OF_LANE},
         state = CASE WHEN rejections + ?4 >= ?5 THEN 'set aside' ELSE 'queued' END WHERE id = ?6 AND state != 'withdrawn'`,
      ...[attempts, Date.now() + backoffMs(attempts, MAX_RETRY_MS), error, Number(rejected), MAX_REJECTIONS, id],
    );
  }

  setAside(): OwnFailures {
    const rows = this.#db.all<{ row: number; task: string; error: string; mayDrop: number }>(
      `SELECT position AS row, id AS task, error, ${MAY_DROP} AS mayDrop FROM writes WHERE state = 'set aside' LIMIT ${MAX_LISTED_FAILURES}`,
    );
    return {
      failures: rows.map((row) => ({ ...row, remedy: SET_ASIDE_REMEDY, isMinor: false, mayDrop: row.mayDrop === 1 })),
      total: this.#db.value<number>("SELECT count(*) FROM writes WHERE state = 'set aside'") ?? 0,
    };
  }

  drop(row: number): number {
    if (this.#db.value(`SELECT NOT ${MAY_DROP} FROM writes WHERE state = 'set aside' AND position = ?`, row))
      throw new Refusal(409, "the chain would still show the mark without this write; retry it");
    return this.#settleSetAside("withdrawn", row);
  }

  retry(row?: number): number {
    return this.#settleSetAside("queued", row);
  }

  /** Moves those that were set aside, or one of them. Returns how many. */
  #settleSetAside(state: "queued" | "withdrawn", row?: number): number {
    return this.#change(
      `UPDATE writes SET state = ?, error = NULL, attempts = 0, rejections = 0, due_at = ?, rank = ${RANK_OF_LANE}
       WHERE state = 'set aside' AND position = coalesce(?, position)`,
      ...[state, Date.now(), row ?? null],
    );
  }

  summary() {
    return {
      waiting: this.#db.value<number>("SELECT count(*) FROM writes WHERE state IN ('queued', 'sent')") ?? 0,
      troubled: this.#db.all<{ id: string } & Omit<WriteStatus, "transactionHash">>(
        "SELECT id, state, error FROM writes INDEXED BY writes_troubled WHERE state IN ('queued', 'sent', 'set aside') AND error IS NOT NULL ORDER BY position DESC LIMIT 20",
      ),
    };
  }

  /** Every change of a state passes here, and hands each lane's turn to its first open write. Returns how many it changed. */
  #change(statement: string, ...bindings: SqlStorageValue[]): number {
    const changed = this.#db.write<{ lane: string }>(`${statement} RETURNING lane`, ...bindings);
    for (const { lane } of changed) {
      this.#db.write("UPDATE writes SET has_turn = 0 WHERE has_turn AND lane = ?", lane);
      this.#db.write(
        `UPDATE writes SET has_turn = 1 WHERE +state = 'queued' AND position = (
           SELECT min(position) FROM writes INDEXED BY writes_open WHERE lane = ? AND state IN ('queued', 'sent'))`,
        lane,
      );
    }
    return changed.length;
  }

  #nextTurnOf(accountId: string): number {
    const now = Date.now();
    const [pace] = this.#db.write<{ freeAt: number }>(
      "INSERT INTO paces VALUES (?1, ?2 + ?3) ON CONFLICT DO UPDATE SET free_at = max(free_at, ?2) + ?3 RETURNING free_at AS freeAt",
      ...[accountId, now, PACE.intervalMs],
    );
    return Math.max(now, (pace?.freeAt ?? 0) - PACE.burst * PACE.intervalMs);
  }
}
