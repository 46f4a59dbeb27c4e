import { deliverMail, type Mail, type MailTask, sealMail } from "../accounts/mail.ts";
import { AlarmDriven, earliest } from "./alarm-driven.ts";
import { logProblem } from "./log-problem.ts";
import { Outbox, type OutboxStatus } from "./outbox.ts";
import { Quotas } from "./quotas.ts";
import { randomHex } from "./secrets.ts";

const SAFETY_ALARM_MS = 1000;

/** State and the tasks that follow from it commit together. */
export abstract class Registry<Task extends { type: string } = never> extends AlarmDriven {
  protected readonly quotas = new Quotas(this.db);
  protected readonly outbox = new Outbox<Task | MailTask>(this.db, async (task) =>
    task.type === "mail" ? deliverMail(this.env, task as MailTask) : this.deliver?.(task as Task),
  );

  /** For a registry with tasks of its own. */
  protected deliver?(task: Task): Promise<unknown>;

  /** For a registry with work that comes due by the clock. Returns when to run next, in milliseconds. */
  protected upkeep?(): Promise<number | null>;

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

  /** Call inside `commit`. Each mail has its own lane, so one that bounces holds up no other. */
  protected mail(mail: Mail): void {
    this.outbox.add(`mail:${randomHex(8)}`, sealMail(this.env, mail));
  }

  protected async work(): Promise<number | null> {
    // Not to its end: a receiver that hangs must not delay the retries of the others.
    const draining = Promise.race([this.outbox.drain(), scheduler.wait(SAFETY_ALARM_MS)]);
    const [upkeepAt = null] = await Promise.all([this.upkeep?.(), draining]);
    return earliest(upkeepAt, this.outbox.nextDueAt());
  }
}
