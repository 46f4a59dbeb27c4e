import { cacheGet, cachePut } from "./edge-cache.ts";
import type { Reading } from "./reading-cache.ts";

const WRITTEN = "written";

/** Readings in the data center's cache. A write leaves a marker in a reading's place. */
export class SharedReadings<T> {
  readonly #ttlSeconds: number;
  /** Markers that the cache may have failed to store. */
  readonly #writtenAt = new Map<string, number>();

  constructor(ttlSeconds: number) {
    this.#ttlSeconds = ttlSeconds;
  }

  async match(key: string): Promise<Reading<T> | typeof WRITTEN | null> {
    const reading = parse<T>(await cacheGet(key));
    const writtenAt = this.#writtenAt.get(key);
    const isSuperseded = writtenAt !== undefined && (!reading || reading === WRITTEN || reading.takenAt <= writtenAt);
    return isSuperseded ? WRITTEN : reading;
  }

  put(key: string, reading: Reading<T>): Promise<void> {
    return cachePut(key, JSON.stringify(reading), this.#ttlSeconds);
  }

  async markWritten(key: string): Promise<void> {
    const now = Date.now();
    for (const [oldKey, writtenAt] of this.#writtenAt) {
      if (now - writtenAt < this.#ttlSeconds * 1000) break;
      this.#writtenAt.delete(oldKey);
    }
    this.#writtenAt.delete(key);
    this.#writtenAt.set(key, now);
    await cachePut(key, JSON.stringify(WRITTEN), this.#ttlSeconds);
  }
}

function parse<T>(bytes: ArrayBuffer | null): Reading<T> | typeof WRITTEN | null {
  try {
    const stored = JSON.parse(new TextDecoder().decode(bytes ?? undefined)) as Reading<T> | typeof WRITTEN;
    return stored === WRITTEN || (typeof stored.takenAt === "number" && "value" in stored) ? stored : null;
  } catch {
    return null;
  }
}
