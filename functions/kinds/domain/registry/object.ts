import type { Env } from "../../../settings/env.ts";
import { LazyObject, objectHandle } from "../../../store/lazy-object.ts";
import type { Challenge, Inspection } from "../inspection/inspect.ts";
import type { Domains } from "./registry.ts";

export class DomainRegistry extends LazyObject {
  protected load = async () => (await import("./registry.ts")).Domains;

  /** For the objects of `inspectorOf`, which store nothing. */
  async inspect(challenge: Challenge): Promise<Inspection> {
    return (await import("../inspection/inspect.ts")).inspect(this.env, challenge);
  }
}

/** An object has six connections, of which a site that hangs takes three. So each check runs in one of its own. */
export function inspectorOf(env: Env, slot: number): Pick<DomainRegistry, "inspect"> {
  const namespace = Reflect.get(env, domainsOf.binding) as DurableObjectNamespace;
  return namespace.getByName(`inspector-${slot}`) as unknown as DomainRegistry;
}

export const domainsOf = objectHandle<Domains>("DOMAINS", "the domain registry", [
  "gateOf",
  "followerStatus",
  "newestStatementAbout",
  "revocationReasons",
  "marks",
  "subscriptions",
  "grant",
  "setPaidPlans",
  "assertMayBuy",
  "mayHavePlan",
  "domainsOf",
  "holding",
  "addDomain",
]);
