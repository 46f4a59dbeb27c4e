import type { Context } from "hono";
import type { Freshness } from "../cache/fresh-response.ts";
import { ReadingCache } from "../cache/reading-cache.ts";
import { limitByIp } from "../http/rate-limit.ts";
import { Refusal } from "../http/refusal.ts";
import type { AppEnv, Env } from "../settings/env.ts";
import { FloodShield, LIST_AGE_SECONDS } from "./flood-shield.ts";

interface RecordSource<T> {
  registry(env: Env): { subjectList(): Promise<ArrayBuffer> };
  /** Null for a subject that the registry does not have. */
  read(env: Env, subject: string): Promise<T | null>;
  /** Whether something about it is still on its way, such as its proof or its anchor. */
  isUnsettled?(record: T): boolean;
}

/** Cached public records of a kind whose truth is in its registry. */
export class RecordReadings<T> {
  readonly source: RecordSource<T>;
  readonly #cache: ReadingCache<T | null>;
  readonly #shield: FloodShield;

  constructor(name: string, source: RecordSource<T>) {
    this.source = source;
    this.#cache = new ReadingCache(name);
    this.#shield = new FloodShield(name, (env) => source.registry(env).subjectList());
  }

  async get(
    c: Context<AppEnv>,
    subject: string,
    maxAgeSeconds?: number,
  ): Promise<{ record: T | null; freshness: Freshness }> {
    const waitUntil = (work: Promise<unknown>) => c.executionCtx.waitUntil(work);
    const { value, freshness } = await this.#cache.get(subject, {
      maxAgeSeconds,
      waitUntil,
      request: c.req.raw,
      take: async ({ afterWrite }) => {
        await limitByIp(c.env.RECORD_READ_LIMIT, c.req.raw);
        const asOf = afterWrite ? null : await this.#shield.absentAt(c.env, subject, waitUntil);
        if (asOf !== null) return { value: null, asOf, unsettled: true, isPending: true };
        const value = await this.source.read(c.env, subject);
        if (value === null) waitUntil(this.#shield.countMiss(c.env));
        return { value, unsettled: value !== null && (this.source.isUnsettled?.(value) ?? false) };
      },
    });
    return { record: value, freshness };
  }

  /** For a public call that is not cached, and must not be answered from an old list. A miss is null, or a 404. */
  async ask<Reply>(c: Context<AppEnv>, subject: string, read: () => Promise<Reply>): Promise<Reply> {
    const waitUntil = (work: Promise<unknown>) => c.executionCtx.waitUntil(work);
    await limitByIp(c.env.RECORD_READ_LIMIT, c.req.raw);
    if ((await this.#shield.absentAt(c.env, subject, waitUntil)) !== null)
      throw new Refusal(429, "too many look-ups of unknown subjects here; a new one is found after a moment", {
        retryAfterSeconds: LIST_AGE_SECONDS,
      });
    try {
      const reply = await read();
      if (reply === null) waitUntil(this.#shield.countMiss(c.env));
      return reply;
    } catch (error) {
      if (error instanceof Refusal && error.status === 404) waitUntil(this.#shield.countMiss(c.env));
      throw error;
    }
  }

  dropOften(c: Context<AppEnv>, subject: string): void {
    this.#cache.dropOften(subject, (work) => c.executionCtx.waitUntil(work));
  }

  async drop(...subjects: string[]): Promise<void> {
    await Promise.all(subjects.map((subject) => this.#cache.drop(subject)));
  }
}
