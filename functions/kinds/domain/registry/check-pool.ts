import { nowSeconds } from "../../../../shared/time.ts";
import { logProblem } from "../../../http/log-problem.ts";
import type { ControlStore } from "./control-store.ts";

/** A site that hangs takes up to 24 s. With one in ten of those, and 2 s for the others, these check 490,000 a day. */
const SLOTS = 24;
const PUT_OFF_SECONDS = 3600;

interface Context {
  controls: ControlStore;
  check(domain: string, slot: number): Promise<void>;
  wakeAt(time: number): void;
}

/** The daily checks that are under way. A slot takes the next domain as soon as its own is done. */
export class CheckPool {
  readonly #context: Context;
  readonly #free = Array.from({ length: SLOTS }, (_, slot) => SLOTS - 1 - slot);

  constructor(context: Context) {
    this.#context = context;
  }

  /** Starts what is due, and does not wait for it. Returns when to call again. */
  tick(): number | null {
    const { controls } = this.#context;
    for (const domain of controls.due(nowSeconds(), this.#free.length)) {
      const watched = controls.watched(domain);
      // First, so that a domain whose check is cut off does not stay at the head of the line.
      if (watched) controls.watch({ ...watched, nextCheckAt: nowSeconds() + PUT_OFF_SECONDS });
      void this.#check(domain, this.#free.pop() as number);
    }
    const next = this.#free.length > 0 ? controls.nextCheckAt() : null;
    return next === null ? null : next * 1000;
  }

  async #check(domain: string, slot: number): Promise<void> {
    await this.#context.check(domain, slot).catch((error: unknown) => logProblem("check_failed", error, { domain }));
    this.#free.push(slot);
    this.#context.wakeAt(Date.now());
  }
}
