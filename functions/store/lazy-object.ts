import { DurableObject } from "cloudflare:workers";
import { Unavailable } from "../../shared/errors.ts";
import { errorOf, type Fault, faultOf } from "../http/fault.ts";
import type { Env } from "../settings/env.ts";
import { setting } from "../settings/settings.ts";
import type { AlarmDriven } from "./alarm-driven.ts";
import { modeOf } from "./maintenance.ts";
import type { Vault } from "./vault.ts";

const RETRY_PAUSES_MS = [50, 200, 500];
/** Of the methods that the engine gives its objects. */
const REPEATABLE =
  `status outboxStatus failures hasMovedTo newestStatementId subjectList preview takeDown takeDownHolder takedowns`.split(
    " ",
  );

type Implementation = new (ctx: DurableObjectState, env: Env) => AlarmDriven;
type Method = (...args: unknown[]) => unknown;
type Answer = { value: unknown } | { fault: Fault };

/**
 * A Durable Object class must be exported at start-up, but its schemas, contract tooling and post-quantum code
 * should not load with every badge. This shell imports the implementation on first use and passes calls on.
 */
export abstract class LazyObject extends DurableObject<Env> {
  #instance?: Promise<AlarmDriven>;

  protected abstract load: () => Promise<Implementation>;

  call(method: string, args: unknown[]): Promise<Answer> {
    return answer(async () => {
      if (this.#awaitsRestore()) throw new Unavailable("this instance is waiting for `proofmark restore` to finish");
      return invoke(await this.#open(), method, args);
    });
  }

  /** Backup and restore work on the storage itself, below the implementation. */
  maintain(method: string, args: unknown[]): Promise<Answer> {
    return answer(async () => {
      const { Vault } = await import("./vault.ts");
      const forget = () => {
        this.#instance = undefined;
      };
      return invoke(new Vault(this.ctx.storage, { open: () => this.#open(), forget }), method, args);
    });
  }

  override async alarm(): Promise<void> {
    if (this.#awaitsRestore() || modeOf(this.ctx.storage) === "frozen") return;
    await (await this.#open()).alarm();
  }

  #awaitsRestore(): boolean {
    const mode = modeOf(this.ctx.storage);
    return mode === "restoring" || (mode === "open" && setting(this.env, "AWAIT_RESTORE"));
  }

  #open(): Promise<AlarmDriven> {
    this.#instance ??= this.load().then((Implementation) => new Implementation(this.ctx, this.env));
    return this.#instance;
  }
}

function invoke(target: object, method: string, args: unknown[]): unknown {
  return (Reflect.get(target, method) as Method).apply(target, args);
}

async function answer(work: () => Promise<unknown>): Promise<Answer> {
  try {
    return { value: await work() };
  } catch (error) {
    // RPC would strip an error of its class.
    const fault = faultOf(error);
    if (fault) return { fault };
    throw error;
  }
}

export type Remote<T> = {
  [Name in keyof T]: T[Name] extends (...args: infer Args) => infer Result
    ? (...args: Args) => Promise<Awaited<Result>>
    : never;
};

/** The one object of a namespace, typed by its implementation. */
export interface ObjectHandle<T> {
  (env: Env): Remote<T>;
  /** In wrangler.toml. A backup files the object's tables under it. */
  binding: string;
}

/** `title` names the object when it does not answer. `repeatable` are its own methods that do no harm when run twice. */
export function objectHandle<T>(binding: string, title: string, repeatable: (keyof T & string)[]): ObjectHandle<T> {
  const way = { binding, title, door: "call", repeatable: [...REPEATABLE, ...repeatable] } as const;
  return Object.assign((env: Env) => remote<T>(env, way), { binding });
}

export function vaultOf(env: Env, { binding }: { binding: string }): Remote<Vault> {
  const repeatable: (keyof Vault)[] = ["mode", "freeze", "read", "dropSnapshot", "canRestore", "hasRestored"];
  return remote<Vault>(env, { binding, title: `the object ${binding}`, door: "maintain", repeatable });
}

interface Way {
  binding: string;
  title: string;
  door: "call" | "maintain";
  repeatable: readonly string[];
}

function remote<T>(env: Env, way: Way): Remote<T> {
  const call = async (method: string, args: unknown[]) => {
    const reply = await ask(env, way, { method, args });
    if ("fault" in reply) throw errorOf(reply.fault);
    return reply.value;
  };
  return new Proxy({} as Remote<T>, {
    get: (_target, method: string) => (method === "then" ? undefined : (...args: unknown[]) => call(method, args)),
  });
}

/** A deploy restarts every object, and the calls under way then fail as `retryable`. They may have run all the same. */
async function ask(env: Env, way: Way, { method, args }: { method: string; args: unknown[] }): Promise<Answer> {
  for (let attempt = 0; ; attempt++) {
    try {
      // A new stub each time, as a failure breaks one.
      const namespace = Reflect.get(env, way.binding) as DurableObjectNamespace;
      return await (namespace.getByName("main") as unknown as LazyObject)[way.door](method, args);
    } catch (cause) {
      const { retryable, overloaded } = Object(cause) as { retryable?: boolean; overloaded?: boolean };
      const pauseMs = retryable && !overloaded && way.repeatable.includes(method) && RETRY_PAUSES_MS[attempt];
      if (!pauseMs) throw new Unavailable(`${way.title} did not answer`, { cause });
      await scheduler.wait(pauseMs * (0.5 + Math.random()));
    }
  }
}
