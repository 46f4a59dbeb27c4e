import { messageOf } from "../../shared/message-of.ts";
import type { Database } from "./database.ts";
import { logProblem } from "./log-problem.ts";
import { backoffMs, becomesTrue, withDeadline } from "./waiting.ts";

const MAX_IN_FLIGHT = 64;
const DELIVERY_TIMEOUT_MS = 10_000;
const MAX_RETRY_MS = 60_000;
const STUCK_AFTER_ATTEMPTS = 5;
// After about an hour of failures a task is set aside: it is kept, reported, and tried only now and then.
const SET_ASIDE_AFTER_ATTEMPTS = 64;
const SET_ASIDE_RETRY_MS = 15 * 60_000;

// Only the first row of a lane has a due time.
const MIGRATIONS = [
  `CREATE TABLE outbox (
     id INTEGER PRIMARY KEY AUTOINCREMENT, lane TEXT NOT NULL, task TEXT NOT NULL,
     due_at INTEGER, attempts INTEGER NOT NULL DEFAULT 0, error TEXT);
   CREATE INDEX outbox_by_lane ON outbox (lane, id);
   CREATE INDEX outbox_by_due ON outbox (due_at) WHERE due_at IS NOT NULL`,
];

interface Row {
  id: number;
  lane: string;
  task: string;
  attempts: number;
}

export interface OutboxStatus {
  waiting: number;
  stuck: { lane: string; attempts: number; error: string }[];
}

/** Tasks that commit with a state change and are retried until done: in order within a lane, and lanes apart. */
export class Outbox<Task> {
  readonly #db: Database;
  readonly #deliver: (task: Task) => Promise<unknown>;
  readonly #inFlight = new Set<number>();

  /** `deliver` must be idempotent: a crash can come between a delivery and its record. */
  constructor(db: Database, deliver: (task: Task) => Promise<unknown>) {
    db.migrate("outbox", MIGRATIONS);
    this.#db = db;
    this.#deliver = deliver;
  }

  add(lane: string, task: Task): void {
    const dueAt = this.#isEmpty(lane) ? Date.now() : null;
    this.#db.run("INSERT INTO outbox (lane, task, due_at) VALUES (?, ?, ?)", lane, JSON.stringify(task), dueAt);
  }

  /** Delivers what is due, and whatever that unblocks. Never rejects for a failed delivery. */
  async drain(): Promise<void> {
    const due = this.#db
      .all<Row>(
        "SELECT id, lane, task, attempts FROM outbox WHERE due_at <= ? ORDER BY due_at LIMIT ?",
        Date.now(),
        2 * MAX_IN_FLIGHT,
      )
      .filter(({ id }) => !this.#inFlight.has(id))
      .slice(0, MAX_IN_FLIGHT - this.#inFlight.size);
    await Promise.all(due.map((row) => this.#attempt(row).then(() => this.drain())));
  }

  emptied(lanes: string[], withinMs: number): Promise<boolean> {
    return becomesTrue(() => lanes.every((lane) => this.#isEmpty(lane)), withinMs);
  }

  /** A task in flight stays due, so that it is not forgotten if the object dies; it is looked at again in a second. */
  nextDueAt(): number | null {
    const dueAt = this.#db.value<number>("SELECT min(due_at) FROM outbox WHERE due_at IS NOT NULL");
    return dueAt !== null && this.#inFlight.size ? Math.max(dueAt, Date.now() + 1000) : dueAt;
  }

  status(): OutboxStatus {
    return {
      waiting: this.#db.value<number>("SELECT count(*) FROM outbox") ?? 0,
      stuck: this.#db.all(
        "SELECT lane, attempts, error FROM outbox WHERE attempts >= ? LIMIT 20",
        STUCK_AFTER_ATTEMPTS,
      ),
    };
  }

  async #attempt({ id, lane, task, attempts }: Row): Promise<void> {
    this.#inFlight.add(id);
    try {
      await withDeadline(this.#deliver(JSON.parse(task) as Task), { ms: DELIVERY_TIMEOUT_MS, what: "the receiver" });
      this.#db.run("DELETE FROM outbox WHERE id = ?", id);
      this.#db.run(
        "UPDATE outbox SET due_at = ? WHERE id = (SELECT min(id) FROM outbox WHERE lane = ?)",
        Date.now(),
        lane,
      );
    } catch (error) {
      logProblem("delivery_failed", error, { lane, attempts: attempts + 1 });
      const delayMs = attempts < SET_ASIDE_AFTER_ATTEMPTS ? backoffMs(attempts + 1, MAX_RETRY_MS) : SET_ASIDE_RETRY_MS;
      const dueAt = Date.now() + delayMs;
      this.#db.run(
        "UPDATE outbox SET attempts = attempts + 1, due_at = ?, error = ? WHERE id = ?",
        dueAt,
        messageOf(error),
        id,
      );
    } finally {
      this.#inFlight.delete(id);
    }
  }

  #isEmpty(lane: string): boolean {
    return this.#db.value("SELECT 1 FROM outbox WHERE lane = ? LIMIT 1", lane) === null;
  }
}
