import { messageOf, Permanent } from "../../shared/errors.ts";
import { logProblem } from "../http/log-problem.ts";
import { backoffMs, becomesTrue, withDeadline } from "../outbound/waiting.ts";
import type { Database } from "./database.ts";
import { MAX_LISTED_FAILURES } from "./failures.ts";

// For each receiver, so that one that hangs holds up no other.
const MAX_IN_FLIGHT = 64;
const TASKS_BETWEEN_PAUSES = 4;
const DELIVERY_TIMEOUT_MS = 10_000;
const MAX_RETRY_MS = 60_000;
export const STUCK_AFTER_ATTEMPTS = 5;
// After about an hour of failures a task is set aside: it is kept, reported, and tried only now and then.
const SET_ASIDE_AFTER_ATTEMPTS = 64;
const SET_ASIDE_RETRY_MS = 15 * 60_000;
const BOUNCED_MAIL_KEPT_MS = 30 * 86_400_000;

// Only the first row of a lane has a due time. One with a remedy has failed for good, and has none either.
const MIGRATIONS = [
  `CREATE TABLE outbox (
     id INTEGER PRIMARY KEY AUTOINCREMENT, receiver TEXT NOT NULL, lane TEXT NOT NULL, task TEXT NOT NULL,
     due_at INTEGER, attempts INTEGER NOT NULL DEFAULT 0, error TEXT);
   CREATE INDEX outbox_by_lane ON outbox (lane, id);
   CREATE INDEX outbox_by_due ON outbox (receiver, due_at) WHERE due_at IS NOT NULL`,
  `ALTER TABLE outbox ADD COLUMN remedy TEXT;
   ALTER TABLE outbox ADD COLUMN minor INTEGER NOT NULL DEFAULT 0;
   ALTER TABLE outbox ADD COLUMN failed_at INTEGER;
   CREATE INDEX outbox_failures ON outbox (minor, failed_at) WHERE remedy IS NOT NULL`,
  `ALTER TABLE outbox ADD COLUMN urgent INTEGER NOT NULL DEFAULT 0;
   DROP INDEX outbox_by_due;
   CREATE INDEX outbox_by_due ON outbox (receiver, urgent, due_at) WHERE due_at IS NOT NULL;
   CREATE INDEX outbox_stuck ON outbox (attempts) WHERE attempts > 0`,
];
const URGENT_FIRST = [1, 0];

interface Row {
  id: number;
  lane: string;
  task: string;
  attempts: number;
}

/** A delivery that is under way elsewhere. It is tried again like a failure, and is not logged as one. */
export class NotYet extends Error {}

export interface OutboxStatus {
  waiting: number;
  stuck: { lane: string; attempts: number; error: string }[];
}

export interface FailedTask<Task> {
  row: number;
  lane: string;
  task: Task;
  error: string;
  remedy: string;
  isMinor: boolean;
}

/**
 * Tasks that commit with a state change and are retried until done: in order within a lane, and lanes apart.
 * A permanent error ends the retries, and the lane then waits for the issuer.
 */
export class Outbox<Task> {
  readonly #db: Database;
  readonly #deliver: (task: Task) => Promise<unknown>;
  /** The rows being delivered, by receiver. */
  readonly #inFlight = new Map<string, Set<number>>();
  readonly #cleared = new Set<number>();

  /** `deliver` must be idempotent: a crash can come between a delivery and its record. */
  constructor(db: Database, deliver: (task: Task) => Promise<unknown>) {
    db.migrate("outbox", MIGRATIONS);
    this.#db = db;
    this.#deliver = deliver;
    for (const { receiver } of db.all<{ receiver: string }>(
      "SELECT receiver FROM outbox WHERE due_at IS NOT NULL UNION SELECT receiver FROM outbox WHERE remedy IS NOT NULL",
    ))
      this.expect(receiver);
  }

  /** A lane is named `<receiver>:<subject>`. */
  add(lane: string, task: Task): void {
    const receiver = lane.slice(0, lane.indexOf(":"));
    this.expect(receiver);
    const dueAt = this.#isEmpty(lane) ? Date.now() : null;
    this.#db.write(
      "INSERT INTO outbox (receiver, lane, task, due_at) VALUES (?, ?, ?, ?)",
      receiver,
      lane,
      JSON.stringify(task),
      dueAt,
    );
  }

  /** Puts what the lane has now before the receiver's other lanes. */
  hurry(lane: string): void {
    this.#db.write("UPDATE outbox SET urgent = 1 WHERE lane = ? AND NOT urgent", lane);
  }

  /** Also for a receiver whose rows a migration has added. */
  expect(receiver: string): void {
    if (!this.#inFlight.has(receiver)) this.#inFlight.set(receiver, new Set());
  }

  /** For a task that makes the lane's earlier ones needless, also one that has failed. */
  supersede(lane: string, task: Task): void {
    this.clear(lane);
    this.add(lane, task);
  }

  /** One that is being delivered runs its course, and is not tried again. */
  clear(lane: string): void {
    const running = [...this.#inFlight.values()].flatMap((rows) => [...rows]);
    for (const { id } of this.#db.all<{ id: number }>("SELECT id FROM outbox WHERE lane = ?", lane)) {
      if (running.includes(id)) this.#cleared.add(id);
      else this.#db.write("DELETE FROM outbox WHERE id = ?", id);
    }
  }

  /** For work outside the outbox that has failed for good. `task` takes it up again. */
  addFailed(lane: string, task: Task, error: Permanent): void {
    this.supersede(lane, task);
    this.#fail(this.#db.value<number>("SELECT max(id) FROM outbox WHERE lane = ?", lane) as number, error);
  }

  /** False once the lane's tasks are done, dropped, or have failed for a cause of their own. */
  owes(lane: string): boolean {
    return this.#db.value("SELECT 1 FROM outbox WHERE lane = ? AND NOT minor LIMIT 1", lane) !== null;
  }

  failed(row?: number): { tasks: FailedTask<Task>[]; total: number } {
    const rows = this.#db.all<Omit<FailedTask<string>, "isMinor"> & { minor: number }>(
      `SELECT id AS row, lane, task, error, remedy, minor FROM outbox WHERE remedy IS NOT NULL AND id = coalesce(?, id)
       ORDER BY minor, failed_at DESC LIMIT ${MAX_LISTED_FAILURES}`,
      row ?? null,
    );
    return {
      tasks: rows.map(({ task, minor, ...rest }) => ({
        ...rest,
        task: JSON.parse(task) as Task,
        isMinor: minor === 1,
      })),
      total: this.#db.value<number>("SELECT count(*) FROM outbox WHERE remedy IS NOT NULL") ?? 0,
    };
  }

  retry(row?: number): number {
    return this.#db.write(
      `UPDATE outbox SET remedy = NULL, error = NULL, minor = 0, attempts = 0, due_at = ?
       WHERE remedy IS NOT NULL AND id = coalesce(?, id) RETURNING 1`,
      ...[Date.now(), row ?? null],
    ).length;
  }

  /** The next of its lane has its turn. */
  remove({ row, lane }: { row: number; lane: string }): void {
    this.#db.write("DELETE FROM outbox WHERE id = ?", row);
    this.#db.write(
      "UPDATE outbox SET due_at = ? WHERE id = (SELECT min(id) FROM outbox WHERE lane = ?) AND remedy IS NULL",
      ...[Date.now(), lane],
    );
  }

  /** Delivers what is due, and whatever that unblocks. Never rejects for a failed delivery. */
  async drain(): Promise<void> {
    await Promise.all([...this.#inFlight].map(([receiver, inFlight]) => this.#drain(receiver, inFlight)));
  }

  emptied(lanes: string[], withinMs: number): Promise<boolean> {
    return becomesTrue(() => lanes.every((lane) => this.#isEmpty(lane)), withinMs);
  }

  /** A task in flight stays due, so that it is not forgotten if the object dies; it is looked at again in a second. */
  nextDueAt(): number | null {
    const times = [...this.#inFlight].flatMap(([receiver, { size }]) => {
      const query = "SELECT min(due_at) FROM outbox WHERE receiver = ? AND urgent = ? AND due_at IS NOT NULL";
      const dueTimes = URGENT_FIRST.flatMap((urgent) => this.#db.value<number>(query, receiver, urgent) ?? []);
      return dueTimes.map((dueAt) => (size ? Math.max(dueAt, Date.now() + 1000) : dueAt));
    });
    return times.length ? Math.min(...times) : null;
  }

  status(): OutboxStatus {
    return {
      waiting: this.#db.value<number>("SELECT count(*) FROM outbox WHERE remedy IS NULL") ?? 0,
      stuck: this.#db.all(
        "SELECT lane, attempts, error FROM outbox WHERE attempts > 0 AND attempts >= ? AND remedy IS NULL LIMIT 20",
        STUCK_AFTER_ATTEMPTS,
      ),
    };
  }

  async #drain(receiver: string, inFlight: Set<number>): Promise<void> {
    // In a loop: a chain of promises would hold on to one for each task of a backlog.
    const deliverFrom = async (first: Row) => {
      for (let row: Row | undefined = first, done = 1; row; [row] = this.#due(receiver, inFlight, 1), done++) {
        await this.#attempt(row, inFlight);
        // Where a receiver answers from this same thread, as locally, no timer would fire until the backlog is gone.
        if (done % TASKS_BETWEEN_PAUSES === 0) await scheduler.wait(0);
      }
    };
    await Promise.all(this.#due(receiver, inFlight, MAX_IN_FLIGHT).map(deliverFrom));
  }

  #due(receiver: string, inFlight: Set<number>, atMost: number): Row[] {
    const room = Math.min(atMost, MAX_IN_FLIGHT - inFlight.size);
    const due: Row[] = [];
    for (const urgent of URGENT_FIRST) {
      if (due.length >= room) break;
      const rows = this.#db.all<Row>(
        `SELECT id, lane, task, attempts FROM outbox WHERE receiver = ? AND urgent = ? AND due_at <= ?
           AND id NOT IN (SELECT value FROM json_each(?)) ORDER BY due_at LIMIT ?`,
        ...[receiver, urgent, Date.now(), JSON.stringify([...inFlight]), room - due.length],
      );
      due.push(...rows);
    }
    return due;
  }

  async #attempt({ id, lane, task, attempts }: Row, inFlight: Set<number>): Promise<void> {
    inFlight.add(id);
    try {
      await withDeadline(this.#deliver(JSON.parse(task) as Task), { ms: DELIVERY_TIMEOUT_MS, what: "the receiver" });
      this.remove({ row: id, lane });
    } catch (error) {
      if (!(error instanceof NotYet)) logProblem("delivery_failed", error, { lane, attempts: attempts + 1 });
      if (this.#cleared.has(id)) return this.remove({ row: id, lane });
      if (error instanceof Permanent) return this.#fail(id, error);
      const delayMs = attempts < SET_ASIDE_AFTER_ATTEMPTS ? backoffMs(attempts + 1, MAX_RETRY_MS) : SET_ASIDE_RETRY_MS;
      const dueAt = Date.now() + delayMs;
      this.#db.write(
        "UPDATE outbox SET attempts = attempts + 1, due_at = ?, error = ? WHERE id = ?",
        dueAt,
        messageOf(error),
        id,
      );
    } finally {
      inFlight.delete(id);
      this.#cleared.delete(id);
    }
  }

  #fail(row: number, { message, remedy, isMinor }: Permanent): void {
    const now = Date.now();
    this.#db.write(
      "UPDATE outbox SET due_at = NULL, error = ?, remedy = ?, minor = ?, failed_at = ? WHERE id = ?",
      ...[message, remedy, Number(isMinor), now, row],
    );
    // Anyone can cause a mail that bounces, and a mail may hold a key.
    const old = this.#db.all<{ row: number; lane: string }>(
      "SELECT id AS row, lane FROM outbox WHERE remedy IS NOT NULL AND minor = 1 AND failed_at < ? AND receiver = 'mail'",
      now - BOUNCED_MAIL_KEPT_MS,
    );
    for (const each of old) this.remove(each);
  }

  #isEmpty(lane: string): boolean {
    return this.#db.value("SELECT 1 FROM outbox WHERE lane = ? LIMIT 1", lane) === null;
  }
}
