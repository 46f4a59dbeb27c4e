import { accountsOf } from "./accounts/accounts-of.ts";
import { domainsOf } from "./domains/domains-of.ts";

/** The registries that issue statements. */
export const SIGNING_REGISTRIES = { domains: domainsOf };

export const REGISTRIES = { accounts: accountsOf, ...SIGNING_REGISTRIES };
