import { nowSeconds } from "../../shared/time.ts";
import { logProblem } from "../http/log-problem.ts";

const PUT_OFF_SECONDS = 3600;

/** Times are in Unix seconds. */
export interface Schedule<Job> {
  due(now: number, limit: number): Job[];
  putOff(job: Job, until: number): void;
  nextCheckAt(): number | null;
}

interface Context<Job> {
  slots: number;
  schedule: Schedule<Job>;
  check(job: Job, slot: number): Promise<void>;
  wakeAt(time: number): void;
}

/** The checks of other people's servers that are under way. A slot takes the next as soon as its own is done. */
export class CheckPool<Job> {
  readonly #context: Context<Job>;
  readonly #free: number[];

  constructor(context: Context<Job>) {
    this.#context = context;
    this.#free = Array.from({ length: context.slots }, (_, slot) => slot).reverse();
  }

  /** Starts what is due, and does not wait for it. Returns when to call again, in milliseconds. */
  tick(): number | null {
    const { schedule } = this.#context;
    for (const job of schedule.due(nowSeconds(), this.#free.length)) {
      // First, so that one whose check is cut off does not stay at the head of the line.
      schedule.putOff(job, nowSeconds() + PUT_OFF_SECONDS);
      void this.#check(job, this.#free.pop() as number);
    }
    const next = this.#free.length > 0 ? schedule.nextCheckAt() : null;
    return next === null ? null : next * 1000;
  }

  async #check(job: Job, slot: number): Promise<void> {
    await this.#context
      .check(job, slot)
      .catch((error: unknown) => logProblem("check_failed", error, { job: JSON.stringify(job) }));
    this.#free.push(slot);
    this.#context.wakeAt(Date.now());
  }
}
