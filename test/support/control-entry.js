// Wraps the built Worker for tests. It moves the clock, breaks bindings and reaches Durable Objects
// from the outside, so that the Worker itself needs no test hooks.
import worker, * as built from "./index.js";

const realNow = Date.now;
let clockOffsetMs = 0;
let lastReadAt = 0;
Date.now = () => {
  lastReadAt = realNow() + clockOffsetMs;
  return lastReadAt;
};

// Nothing leaves loopback. Other hosts are served by the test's stand-in for the web, or cannot be reached.
const realFetch = globalThis.fetch;
let webUrl = null;
globalThis.fetch = (input, init) => {
  const url = new URL(input.url ?? input);
  if (url.hostname === "127.0.0.1" || url.hostname === "localhost") return realFetch(input, init);
  if (!webUrl) return Promise.reject(new Error("tests stay on loopback"));
  return realFetch(`${webUrl}/${encodeURIComponent(url.href)}`, init);
};

/**
 * "BINDING.method" → "fail", "hang", or the members of the error to throw, with `times` if not always.
 * "BINDING.method KEY" fails for one key alone. "CACHE.match" may also be the `{body}` to answer with.
 */
let faults = {};
/** What KV shows here for a key, whatever has been written since. */
const delayed = new Map();
const calls = {};
const cacheKeys = new Set();
const wrapped = new WeakMap();

function instrument(env) {
  if (!wrapped.has(env)) {
    const bindings = ["GATES", "LOG_BUNDLES", "EMAIL"]
      .filter((name) => env[name])
      .map((name) => [name, watched(name, env[name])]);
    const ACCOUNTS = { getByName: (name) => watched("ACCOUNTS", env.ACCOUNTS.getByName(name)) };
    wrapped.set(env, { ...env, ...Object.fromEntries(bindings), ACCOUNTS });
  }
  return wrapped.get(env);
}

function watched(name, binding) {
  const call = (method, args) => {
    const key = `${name}.${method}`;
    if (name === "CACHE") cacheKeys.add(args[0]);
    calls[key] = (calls[key] ?? 0) + 1;
    if (key === "GATES.get" && delayed.has(args[0])) return Promise.resolve(delayed.get(args[0]));
    if (faults[key] === "fail" || faults[`${key} ${args[0]}`] === "fail")
      return Promise.reject(new Error(`${key} failed`));
    const fault = faults[key];
    if (typeof fault === "object" && !("body" in fault) && (fault.times === undefined || fault.times-- > 0))
      return Promise.reject(Object.assign(new Error(`${key} failed`), fault));
    return faults[key] === "hang" ? scheduler.wait(20_000) : binding[method](...args);
  };
  return new Proxy(
    {},
    {
      get:
        (_, method) =>
        (...args) =>
          call(method, args),
    },
  );
}

// Miniflare gives all its Workers one cache, so a second location needs a name of its own.
let location = "";
const openCache = caches.open.bind(caches);
caches.open = async (name) => {
  const { match, put } = watched("CACHE", await openCache(location + name));
  const { body } = faults["CACHE.match"] ?? {};
  return { put, match: body === undefined ? match : async () => new Response(body) };
};

/** The least time ahead of its last look at the clock for which any object has set an alarm. */
let soonestAlarmMs = Number.POSITIVE_INFINITY;

const objectCalls = new Map();

const controlled = (Base) =>
  class extends Base {
    constructor(ctx, env) {
      const setAlarm = ctx.storage.setAlarm.bind(ctx.storage);
      ctx.storage.setAlarm = (time) => {
        soonestAlarmMs = Math.min(soonestAlarmMs, time - lastReadAt);
        return setAlarm(time - clockOffsetMs);
      };
      super(ctx, instrument(env));
    }
    call(...args) {
      objectCalls.set(Base, this.calls() + 1);
      return super.call(...args);
    }
    /** From now on its work is done only by `runRound`. */
    holdAlarms() {
      this.isHeld = true;
    }
    alarm() {
      return this.isHeld ? undefined : super.alarm();
    }
    runRound() {
      return super.alarm();
    }
    calls() {
      return objectCalls.get(Base) ?? 0;
    }
    wake() {
      return this.ctx.storage.setAlarm(Date.now() + 1);
    }
    /** How many rows SQLite read for the last of `times` calls. */
    async rowsRead(method, args, times) {
      for (let done = 1; done < times; done++) await this.call(method, args);
      const { sql } = this.ctx.storage;
      const { exec } = sql;
      const cursors = [];
      sql.exec = (...query) => cursors[cursors.push(exec.apply(sql, query)) - 1];
      await (method === "alarm" ? this.runRound() : this.call(method, args)).finally(() =>
        Object.assign(sql, { exec }),
      );
      return cursors.reduce((sum, cursor) => sum + cursor.rowsRead, 0);
    }
    sql(query, bindings) {
      return this.ctx.storage.sql.exec(query, ...bindings).toArray();
    }
  };

export const ChainWriter = controlled(built.ChainWriter);
export const LogSequencer = controlled(built.LogSequencer);
export const AccountRegistry = controlled(built.AccountRegistry);
export const DomainRegistry = controlled(built.DomainRegistry);
export const BillingRegistry = controlled(built.BillingRegistry);
export const SkillRegistry = controlled(built.SkillRegistry);
export const ReputationRegistry = controlled(built.ReputationRegistry);
export const LicenseRegistry = controlled(built.LicenseRegistry);
export const CardRegistry = controlled(built.CardRegistry);

const objectsOf = (env) =>
  Object.values(env).filter((binding) => binding?.constructor?.name === "DurableObjectNamespace");

const controls = {
  async advanceClock(env, ms) {
    clockOffsetMs += ms;
    await Promise.all(objectsOf(env).map((namespace) => namespace.getByName("main").wake()));
  },
  now: () => Date.now(),
  setting: (env, name) => env[name],
  setFaults(_env, next) {
    faults = next;
  },
  setWeb(_env, url) {
    webUrl = url;
  },
  setLocation(_env, name) {
    location = name;
  },
  soonestAlarmMs: () => soonestAlarmMs,
  bindingCalls: () => calls,
  cacheKeys: () => [...cacheKeys],
  callObject: (env, binding, method, args) => env[binding].getByName("main").call(method, args),
  holdAlarms: (env, binding) => env[binding].getByName("main").holdAlarms(),
  runRound: (env, binding) => env[binding].getByName("main").runRound(),
  objectCalls: (env, binding) => env[binding].getByName("main").calls(),
  rowsRead: (env, binding, method, args, times = 1) => env[binding].getByName("main").rowsRead(method, args, times),
  sql: (env, binding, query, ...bindings) => env[binding].getByName("main").sql(query, bindings),
  kv: (env, method, ...args) => env.GATES[method](...args),
  delayKey: async (env, key) => void delayed.set(key, await env.GATES.get(key, "json")),
  endDelays: () => delayed.clear(),
  r2Keys: async (env) => (await env.LOG_BUNDLES.list()).objects.map(({ key }) => key),
};

export default {
  async fetch(request, env, ctx) {
    if (new URL(request.url).pathname !== "/__control") return worker.fetch(request, instrument(env), ctx);
    const [name, ...args] = await request.json();
    return Response.json((await controls[name](env, ...args)) ?? null);
  },
};
