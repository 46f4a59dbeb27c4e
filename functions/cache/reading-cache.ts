import { LRUCache } from "lru-cache";
import { Unavailable } from "../../shared/errors.ts";
import { faultOf } from "../http/fault.ts";
import { logProblem } from "../http/log-problem.ts";
import { Refusal } from "../http/refusal.ts";
import { withDeadline } from "../outbound/waiting.ts";
import { SharedReadings } from "./shared-readings.ts";

export const MAX_AGE_SECONDS = 300;
/** For the routes on which programs base a go or no-go. */
export const GO_NO_GO_MAX_AGE_SECONDS = 60;
const PENDING_MAX_AGE_SECONDS = 10;
const REFRESH_AFTER_MS = 60_000;
const UNSETTLED_REFRESH_AFTER_MS = 2000;
const REFRESH_RETRY_MS = 5000;
// GitHub's image proxy gives up after about 4 s.
const READ_TIMEOUT_MS = 2800;
const MEMORY_BYTES = 14 * 1024 * 1024;
const ENTRY_OVERHEAD_BYTES = 512;

/** What was true of a subject at `takenAt`, in milliseconds. An outage is never a reading. */
export interface Reading<T> {
  value: T;
  takenAt: number;
  /** Where it was taken from a copy: when that was last known to be right. Its age counts from then. */
  asOf?: number;
  /** A change is on its way to the chain, so look again soon. */
  unsettled: boolean;
  /** It is a no that is about to become a yes, and no cache keeps it for long. */
  isPending?: boolean;
}

export interface ReadingSource<T> {
  /** `afterWrite`: the subject has just changed, and KV may not show it here yet. */
  take(hints: { afterWrite: boolean }): Promise<Omit<Reading<T>, "takenAt">>;
  waitUntil(work: Promise<unknown>): void;
  request: Request;
  maxAgeSeconds?: number;
}

/** Says whether a reading is still the one in memory, without keeping it there. */
export interface Lease {
  isCurrent: boolean;
}

export interface Served<T> {
  value: T;
  freshness: { takenAt: number; maxAgeSeconds?: number; refreshAt: number; lease?: Lease };
}

interface Remembered {
  lease: Lease;
  reading: Reading<unknown>;
  /** No refresh starts before this. */
  retryAt: number;
}

// One budget for all kinds.
const memory = new LRUCache<string, Remembered>({
  maxSize: MEMORY_BYTES,
  dispose({ lease }) {
    lease.isCurrent = false;
  },
  sizeCalculation: ({ reading }, key) => ENTRY_OVERHEAD_BYTES + 2 * (key.length + JSON.stringify(reading).length),
});

/** Readings of one kind of mark: in this isolate's memory, then in the data center's cache, then from the source. */
export class ReadingCache<T> {
  readonly #name: string;
  readonly #shared = new SharedReadings<T>(MAX_AGE_SECONDS);
  readonly #flights = new Map<string, { result: Promise<Reading<T>>; startedAt: number }>();

  /** Change `name` with the shape of `T`: copies in the data center's cache outlive a deploy. */
  constructor(name: string) {
    this.#name = name;
  }

  async get(subject: string, source: ReadingSource<T>): Promise<Served<T>> {
    const key = `${this.#name}/${subject}`;
    let reading = memory.get(key)?.reading as Reading<T> | undefined;
    if (!reading || !isUsable(reading, source))
      reading = await withDeadline(this.#join(key, source), { ms: READ_TIMEOUT_MS, what: "the look-up" });
    this.#refreshIfDue(key, source);

    const remembered = memory.peek(key);
    const lease = remembered?.reading === reading ? remembered.lease : undefined;
    return {
      value: reading.value,
      freshness: {
        takenAt: birthOf(reading),
        maxAgeSeconds: maxAgeOf(reading, source),
        refreshAt: refreshTime(reading, source),
        lease,
      },
    };
  }

  /** Call after a write, so that its author sees it at once. */
  async drop(subject: string): Promise<void> {
    const key = `${this.#name}/${subject}`;
    await this.#shared.markWritten(key);
    this.#forget(key);
  }

  /** For writes that come in streams. This isolate forgets at once, and the data center's cache hears now and then. */
  dropOften(subject: string, waitUntil: (work: Promise<unknown>) => void): void {
    const key = `${this.#name}/${subject}`;
    const marking = this.#shared.markWrittenOften(key);
    if (marking) waitUntil(marking);
    this.#forget(key);
  }

  #forget(key: string): void {
    this.#flights.delete(key);
    memory.delete(key);
  }

  #refreshIfDue(key: string, source: ReadingSource<T>): void {
    const remembered = memory.get(key);
    if (!remembered || Date.now() < Math.max(remembered.retryAt, refreshTime(remembered.reading, source))) return;
    remembered.retryAt = Date.now() + REFRESH_RETRY_MS;
    this.#lead(key, source, (shared) => Date.now() < refreshTime(shared, source));
  }

  async #join(key: string, source: ReadingSource<T>): Promise<Reading<T>> {
    const flight = this.#flights.get(key);
    if (flight && Date.now() - flight.startedAt < READ_TIMEOUT_MS) {
      try {
        const reading = await flight.result;
        // The leader may have been content with an older one.
        if (isUsable(reading, source)) return reading;
      } catch (error) {
        // An outage is everyone's. A rate limit, or a request that ended early, is the leader's own.
        if (error instanceof Unavailable) throw error;
      }
    }
    return this.#lead(key, source, (shared) => isUsable(shared, source));
  }

  #lead(key: string, source: ReadingSource<T>, accept: (shared: Reading<T>) => boolean): Promise<Reading<T>> {
    const startedAt = Date.now();
    const isCurrent = () => this.#flights.get(key)?.result === result;
    const read = async () => {
      const shared = await this.#shared.match(key);
      if (shared && shared !== "written" && accept(shared)) return { reading: shared, isNew: false };
      return {
        reading: { ...(await source.take({ afterWrite: shared === "written" })), takenAt: startedAt },
        isNew: true,
      };
    };
    const result: Promise<Reading<T>> = read().then(
      ({ reading, isNew }) => {
        // A read that a write overtook may answer those who asked before the write, and nobody else.
        if (!isCurrent()) return reading;
        this.#flights.delete(key);
        memory.set(key, { reading, retryAt: 0, lease: { isCurrent: true } });
        if (isNew) source.waitUntil(this.#shared.put(key, reading));
        return reading;
      },
      (error: unknown) => {
        if (isCurrent()) this.#flights.delete(key);
        if (!(error instanceof Refusal)) logProblem("reading_failed", error, { key }, source.request);
        throw faultOf(error) ? error : new Unavailable("the record could not be read");
      },
    );
    this.#flights.set(key, { result, startedAt });
    // Other requests wait on this promise, so it has to outlive a leader whose client has gone.
    source.waitUntil(result.catch(() => {}));
    return result;
  }
}

type Strictness = Pick<ReadingSource<unknown>, "maxAgeSeconds">;

function birthOf({ takenAt, asOf = takenAt }: Reading<unknown>): number {
  return Math.min(takenAt, asOf);
}

function maxAgeOf({ isPending }: Reading<unknown>, { maxAgeSeconds = MAX_AGE_SECONDS }: Strictness): number {
  return isPending ? PENDING_MAX_AGE_SECONDS : maxAgeSeconds;
}

function isUsable(reading: Reading<unknown>, strictness: Strictness): boolean {
  return Date.now() - birthOf(reading) < maxAgeOf(reading, strictness) * 1000;
}

function refreshTime(reading: Reading<unknown>, strictness: Strictness): number {
  const settledMs = Math.min(REFRESH_AFTER_MS, maxAgeOf(reading, strictness) * 500);
  const dueAt = reading.takenAt + (reading.unsettled ? UNSETTLED_REFRESH_AFTER_MS : settledMs);
  return Math.min(dueAt, birthOf(reading) + maxAgeOf(reading, strictness) * 1000);
}
