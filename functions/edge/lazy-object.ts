import { DurableObject } from "cloudflare:workers";
import { Unavailable } from "../../shared/unavailable.ts";
import type { AlarmDriven } from "./alarm-driven.ts";
import type { Env } from "./env.ts";
import { errorOf, type Fault, faultOf } from "./fault.ts";
import { logProblem } from "./log-problem.ts";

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

  async call(method: string, args: unknown[]): Promise<Answer> {
    try {
      const instance = await this.#open();
      return { value: await (Reflect.get(instance, method) as Method).apply(instance, args) };
    } catch (error) {
      // RPC would strip an error of its class.
      const fault = faultOf(error);
      if (fault) return { fault };
      throw error;
    }
  }

  override async alarm(): Promise<void> {
    await (await this.#open()).alarm();
  }

  #open(): Promise<AlarmDriven> {
    this.#instance ??= this.load().then((Implementation) => new Implementation(this.ctx, this.env));
    return this.#instance;
  }
}

export type Remote<T> = {
  [Name in keyof T]: T[Name] extends (...args: infer Args) => infer Result
    ? (...args: Args) => Promise<Awaited<Result>>
    : never;
};

/** The one object of a namespace, typed by its implementation. Each call takes a new stub, as a failure breaks one. */
export function remote<T extends AlarmDriven>(namespace: DurableObjectNamespace<LazyObject>, name: string): Remote<T> {
  const call = async (method: string, args: unknown[]) => {
    let answer: Answer;
    try {
      answer = await (namespace.getByName("main") as unknown as LazyObject).call(method, args);
    } catch (error) {
      logProblem("object_call_failed", error, { object: name, method });
      throw new Unavailable(`${name} did not answer`);
    }
    if ("fault" in answer) throw errorOf(answer.fault);
    return answer.value;
  };
  return new Proxy({} as Remote<T>, {
    get: (_target, method: string) => (method === "then" ? undefined : (...args: unknown[]) => call(method, args)),
  });
}
