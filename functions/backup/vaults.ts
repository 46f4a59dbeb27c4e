import type { Env } from "../edge/env.ts";
import { type Remote, remote } from "../edge/lazy-object.ts";
import { Refusal } from "../edge/refusal.ts";
import type { Vault } from "./vault.ts";

/** The log comes first, and the writer last: each has all that follows from those before it. */
export const OBJECTS = [
  "LOG",
  "ACCOUNTS",
  "BILLING",
  "DOMAINS",
  "CARDS",
  "LICENSES",
  "REPUTATIONS",
  "SKILLS",
  "CHAIN_WRITER",
] as const;

export function vaultOf(env: Env, name: string): Remote<Vault> {
  const binding = OBJECTS.find((candidate) => candidate === name);
  if (!binding) throw new Refusal(404, `this release has no object ${name}`);
  return remote<Vault>(env[binding], `the object ${binding}`, "maintain");
}
