import { objectHandle } from "../store/lazy-object.ts";

/** As much of the domain registry as other kinds need: whether an account has proved control of a name. */
export const provenDomainsOf = objectHandle<{ hasProved(accountId: string, domain: string): boolean }>(
  "DOMAINS",
  "the domain registry",
  ["hasProved"],
);
