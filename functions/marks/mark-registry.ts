import type { Takedown } from "../../shared/marks/takedown.ts";
import { logProblem } from "../http/log-problem.ts";
import type { PageQuery } from "../http/paging.ts";
import { Refusal } from "../http/refusal.ts";
import { earliest } from "../store/alarm-driven.ts";
import { listOf } from "./subject-list.ts";
import { Backlog, type Job } from "./withdrawal/backlog.ts";
import { Blocks, type Holder } from "./withdrawal/blocks.ts";
import type { Holdings } from "./withdrawal/holdings.ts";
import * as letters from "./withdrawal/letters.ts";
import { WithdrawingRegistry } from "./withdrawing-registry.ts";

const JOBS_A_TRANSACTION = 25;
// A domain's statement takes some 10 ms to sign, and a request or an alarm has 30 s.
const TRANSACTIONS_A_CALL = 40;
const BACKLOG_RETRY_MS = 10_000;
const LIST_KEPT_MS = 10_000;

/** One subject as it was typed, or all that a holder has. */
export type Aim = { subject: string } | { holder: Holder };

export interface Ending {
  /** Null for a holder. */
  subject: string | null;
  marks: { subject: string; name: string }[];
  /** The cached readings that are out of date. */
  readings: string[];
}

/** The base of every kind's registry. A takedown is a withdrawal and a block, which a kind's own routes use apart. */
export abstract class MarkRegistry<Task extends { type: string } = never> extends WithdrawingRegistry<Task> {
  protected abstract readonly holdings: Holdings;
  protected readonly blocks = new Blocks(this.db);
  readonly #backlog = new Backlog(this.db);

  /** For a kind with `RecordReadings`: a query for every subject that has a record. */
  protected readonly subjectsQuery?: string;
  #subjectList?: { bytes: ArrayBuffer; madeAt: number };

  /** In a flood every data center asks for it, so it is not made for each. */
  subjectList(): ArrayBuffer {
    if (!this.subjectsQuery) throw new Error(`the ${this.kind} registry lists no subjects`);
    if (!this.#subjectList || Date.now() - this.#subjectList.madeAt > LIST_KEPT_MS)
      this.#subjectList = { bytes: listOf(this.db.values<string>(this.subjectsQuery)), madeAt: Date.now() };
    return this.#subjectList.bytes;
  }

  /** What a takedown would end. */
  preview(aim: Aim): Ending {
    if ("holder" in aim) return this.#ending(null, this.holdings.subjectsOf(aim.holder));
    const subject = this.holdings.subjectOf(aim.subject);
    return this.#ending(subject, [subject, ...(this.holdings.dependentsOf?.(subject) ?? [])]);
  }

  /** Safe to repeat. */
  async takeDown(typed: string, reason: string): Promise<Ending> {
    const subject = this.holdings.subjectOf(typed);
    const ending = await this.commitAndLog(subject, () => {
      const ending = this.preview({ subject });
      const { isTakedown, accountId } = this.blocks.find(subject) ?? {};
      if (isTakedown && !accountId && ending.marks.length === 0) return ending;
      const to = this.holdings.holderOf(subject);
      if (to) this.mail({ to, ...letters.takenDown(`the ${this.kind} ${subject}`, reason) });
      this.holdings.withdraw(subject, reason);
      this.block(subject, reason, { isTakedown: true });
      return ending;
    });
    await this.finishWithdrawals();
    return ending;
  }

  /** Safe to repeat. Every registry is asked, and the one that `tells` writes to the holder. */
  async takeDownHolder(holder: Holder, order: { reason: string; at: number; tells: boolean }): Promise<Ending> {
    const { accountId } = holder;
    const ending = this.commit(() => {
      if (this.blocks.addHolder(holder, order) && order.tells)
        this.mail({ to: { accountId }, ...letters.takenDown("your account", order.reason) });
      const subjects = this.holdings.subjectsOf(holder);
      for (const subject of subjects) {
        this.blocks.add(subject, order.reason, { isTakedown: true, accountId });
        this.#backlog.addWithdrawal(subject, order.reason);
      }
      return this.#ending(null, subjects);
    });
    await this.finishWithdrawals();
    return ending;
  }

  /** Null where there was no block. */
  async lift(aim: Aim, { tells = true } = {}): Promise<Pick<Ending, "subject" | "readings"> | null> {
    // One that ran later would end the marks that are earned from now on.
    if (!(await this.finishWithdrawals()))
      throw new Refusal(409, "a takedown is still being carried out; try again shortly");
    return this.commit(() => {
      const subject = "holder" in aim ? null : this.holdings.subjectOf(aim.subject);
      const blockedWith = subject && this.blocks.find(subject)?.accountId;
      if (blockedWith) throw new Refusal(409, `it is blocked with the account ${blockedWith}; lift that`);
      const freed = "holder" in aim ? this.blocks.liftHolder(aim.holder.accountId) : this.liftSubject(subject ?? "");
      if (!freed) return null;
      for (const each of freed) this.holdings.lifted?.(each);
      const to = "holder" in aim ? { accountId: aim.holder.accountId } : this.holdings.holderOf(subject ?? "");
      if (to && tells && this.blocks.ofHolder(to) === null)
        this.mail({ to, ...letters.lifted(subject ? `the ${this.kind} ${subject}` : "your account") });
      return { subject, readings: this.#ending(subject, freed).readings };
    });
  }

  takedowns(query: PageQuery): (Takedown & { position: number })[] {
    return this.blocks.list(query).map((block) => ({
      kind: block.subject && this.kind,
      ...block,
      createdAt: Math.floor(block.position / 1e6),
      waiting: (block.subject && this.holdings.waitingOn?.(block.subject)) || [],
    }));
  }

  /** Call inside `commit`, and `finishWithdrawals` after it. */
  protected block(subject: string, reason: string, how?: { isTakedown: boolean }): void {
    this.blocks.add(subject, reason, how);
    for (const dependent of this.holdings.dependentsOf?.(subject) ?? [])
      this.#backlog.addWithdrawal(dependent, `It ends with ${subject}, which the issuer has blocked.`);
  }

  /** The subjects that this frees. Null if none. */
  protected liftSubject(subject: string): string[] | null {
    return this.blocks.lift(subject) ? [subject] : null;
  }

  /** False if some are left, which the alarm goes on with. */
  protected async finishWithdrawals(): Promise<boolean> {
    const done = await this.#workOff((limit) => this.#backlog.withdrawals(limit));
    await this.logged(done.slice(-JOBS_A_TRANSACTION).map(({ subject }) => subject));
    return this.#backlog.withdrawals(1).length === 0;
  }

  protected override async work(): Promise<number | null> {
    const backlogAt = await this.#workOff((limit) => this.#backlog.next(limit)).then(
      () => (this.#backlog.next(1).length ? Date.now() : null),
      (error: unknown) => {
        logProblem("backlog_delayed", error, { kind: this.kind });
        return Date.now() + BACKLOG_RETRY_MS;
      },
    );
    return earliest(backlogAt, await super.work());
  }

  async #workOff(next: (limit: number) => Job[]): Promise<Job[]> {
    const done: Job[] = [];
    for (let round = 0; round < TRANSACTIONS_A_CALL; round++) {
      const jobs = next(JOBS_A_TRANSACTION);
      if (jobs.length === 0) break;
      const steps = await Promise.all(jobs.map(async (job) => ({ job, run: await this.#stepOf(job) })));
      this.commit(() => {
        for (const { job, run } of steps) if (this.#backlog.take(job)) run?.();
      });
      done.push(...jobs);
      // Lets other requests in.
      await scheduler.wait(0);
    }
    return done;
  }

  async #stepOf({ subject, reason }: Job): Promise<(() => void) | undefined> {
    if (reason === null) {
      await this.checkKeys();
      return this.holdings.upgrade?.(subject);
    }
    await this.prepare(subject);
    return () => {
      if (this.holdings.marksOf(subject).length > 0) this.holdings.withdraw(subject, reason);
    };
  }

  #ending(subject: string | null, subjects: string[]): Ending {
    return {
      subject,
      marks: subjects.flatMap((each) => this.holdings.marksOf(each).map((name) => ({ subject: each, name }))),
      readings: subjects.flatMap((each) => this.holdings.readingsOf?.(each) ?? each),
    };
  }
}
