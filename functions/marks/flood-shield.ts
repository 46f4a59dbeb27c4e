import { cacheGet, cachePut } from "../cache/edge-cache.ts";
import type { Env } from "../settings/env.ts";
import { issuerName } from "../settings/issuer-name.ts";
import { SubjectList } from "./subject-list.ts";

/** Well within the 60 s of the routes for a go or no-go. */
export const LIST_AGE_SECONDS = 20;
const RAISED_MS = 60_000;

/**
 * No cache helps against a flood of subjects that do not exist, and a registry has one queue for reads and writes.
 * Once a data center has had too many of those, it asks the registry only about subjects on a list of all that it has.
 */
export class FloodShield {
  readonly #key: string;
  readonly #fetchList: (env: Env) => Promise<ArrayBuffer>;
  #raisedUntil = 0;
  #list?: SubjectList;
  #loading?: { list: Promise<SubjectList>; startedAt: number };

  constructor(name: string, fetchList: (env: Env) => Promise<ArrayBuffer>) {
    this.#key = `subjects/${name}`;
    this.#fetchList = fetchList;
  }

  /** During a flood: when the subject was last known not to exist. Otherwise null, and the registry is to be asked. */
  async absentAt(env: Env, subject: string, waitUntil: (work: Promise<unknown>) => void): Promise<number | null> {
    if (Date.now() >= this.#raisedUntil) return null;
    const list = await this.#currentList(env, waitUntil);
    if (list.mayHave(subject)) return null;
    waitUntil(this.countMiss(env));
    return list.madeAt;
  }

  /** Against 120 a minute for each kind and data center. */
  async countMiss(env: Env): Promise<void> {
    const key = `${issuerName()} ${this.#key}`;
    const { success } = await env.CHAIN_READ_LIMIT.limit({ key }).catch(() => ({ success: true }));
    if (!success) this.#raisedUntil = Date.now() + RAISED_MS;
  }

  async #currentList(env: Env, waitUntil: (work: Promise<unknown>) => void): Promise<SubjectList> {
    if (this.#list && isCurrent(this.#list)) return this.#list;
    // Also one that failed is shared for a moment: a registry that is overloaded must not be asked by every request.
    if (!this.#loading || Date.now() - this.#loading.startedAt > 2000) {
      this.#loading = { list: this.#load(env), startedAt: Date.now() };
      waitUntil(this.#loading.list.catch(() => {}));
    }
    this.#list = await this.#loading.list;
    return this.#list;
  }

  async #load(env: Env): Promise<SubjectList> {
    const cached = new SubjectList((await cacheGet(this.#key)) ?? new ArrayBuffer(0));
    if (isCurrent(cached)) return cached;
    const bytes = await this.#fetchList(env);
    await cachePut(this.#key, new Uint8Array(bytes), LIST_AGE_SECONDS);
    return new SubjectList(bytes);
  }
}

function isCurrent({ madeAt }: SubjectList): boolean {
  return Math.abs(Date.now() - madeAt) < LIST_AGE_SECONDS * 1000;
}
