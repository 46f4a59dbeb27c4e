import { AlarmDriven } from "./alarm-driven.ts";
import { logProblem } from "./log-problem.ts";
import { Outbox, type OutboxStatus } from "./outbox.ts";

const SAFETY_ALARM_MS = 1000;

/** State and the tasks that follow from it commit together. */
export abstract class Registry<Task> extends AlarmDriven {
  protected readonly outbox = new Outbox<Task>(this.db, (task) => this.deliver(task));

  protected abstract deliver(task: Task): Promise<unknown>;

  outboxStatus(): OutboxStatus {
    return this.outbox.status();
  }

  /** Runs a change as one transaction, and starts on its tasks. The alarm finishes them if this attempt does not. */
  protected commit<T>(change: () => T): T {
    const result = this.db.transaction(change);
    this.wakeAt(Date.now() + SAFETY_ALARM_MS);
    this.outbox.drain().catch((error: unknown) => logProblem("drain_failed", error));
    return result;
  }

  protected async work(): Promise<number | null> {
    await this.outbox.drain();
    return this.outbox.nextDueAt();
  }
}
