import { DurableObject } from "cloudflare:workers";
import { Unavailable } from "../../shared/unavailable.ts";
import type { AlarmDriven } from "./alarm-driven.ts";
import type { Env } from "./env.ts";
import { errorOf, type Fault, faultOf } from "./fault.ts";
import { modeOf } from "./maintenance.ts";
import { setting } from "./settings.ts";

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
      const { Vault } = await import("../backup/vault.ts");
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

/** The one object of a namespace, typed by its implementation. Each call takes a new stub, as a failure breaks one. */
export function remote<T>(
  namespace: DurableObjectNamespace<LazyObject>,
  name: string,
  door: "call" | "maintain" = "call",
): Remote<T> {
  const call = async (method: string, args: unknown[]) => {
    let reply: Answer;
    try {
      reply = await (namespace.getByName("main") as unknown as LazyObject)[door](method, args);
    } catch (cause) {
      throw new Unavailable(`${name} did not answer`, { cause });
    }
    if ("fault" in reply) throw errorOf(reply.fault);
    return reply.value;
  };
  return new Proxy({} as Remote<T>, {
    get: (_target, method: string) => (method === "then" ? undefined : (...args: unknown[]) => call(method, args)),
  });
}
