import type { RestoredBackup } from "../../shared/backup/format.ts";
import { messageOf } from "../../shared/errors.ts";
import { logProblem } from "../http/log-problem.ts";
import { backoffMs } from "../outbound/waiting.ts";
import type { Env } from "../settings/env.ts";
import { Database } from "./database.ts";

const MAX_RETRY_MS = 10_000;

/** The base of every Durable Object here: a database, and background work that survives failures and restarts. */
export abstract class AlarmDriven {
  protected readonly env: Env;
  protected readonly db: Database;
  /** Why the last round of work failed, if it did. */
  protected lastProblem: string | null = null;
  readonly #storage: DurableObjectStorage;
  #alarmAt = Number.POSITIVE_INFINITY;
  #failures = 0;

  constructor({ storage }: DurableObjectState, env: Env) {
    this.env = env;
    this.db = new Database(storage);
    this.#storage = storage;
    // Settings may have changed, or an alarm been lost, while the object was away.
    this.wakeAt(Date.now());
  }

  /** Does what is due, and returns when to run next, in milliseconds. Never runs twice at once. */
  protected abstract work(): Promise<number | null>;

  /** Runs once a backup is loaded, before any other call. If it throws, the object stays closed. */
  restored?(backup: RestoredBackup): void | Promise<void>;

  /** The first call starts an object, and with it its work. */
  wake(): void {}

  async alarm(): Promise<void> {
    this.#alarmAt = Number.POSITIVE_INFINITY;
    try {
      this.wakeAt(await this.work());
      this.#failures = 0;
      this.lastProblem = null;
    } catch (error) {
      // The platform gives up on an alarm after six throws.
      if (messageOf(error) !== this.lastProblem) logProblem("work_failed", error, { object: this.constructor.name });
      this.lastProblem = messageOf(error);
      this.wakeAt(Date.now() + backoffMs(++this.#failures, MAX_RETRY_MS));
    }
  }

  /** Not awaited, so that the alarm commits together with the writes beside it. */
  protected wakeAt(time: number | null): void {
    if (time === null || time >= this.#alarmAt) return;
    this.#alarmAt = time;
    // Never for this millisecond: workerd drops an alarm that has the time of the one that is running.
    void this.#storage.setAlarm(Math.max(Math.ceil(time), Date.now() + 1));
  }
}

export function earliest(...times: (number | null)[]): number | null {
  const due = times.filter((time) => time !== null);
  return due.length ? Math.min(...due) : null;
}
