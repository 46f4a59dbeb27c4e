import type { Env } from "../edge/env.ts";
import { remote } from "../edge/lazy-object.ts";
import type { Accounts } from "./registry.ts";

export const accountsOf = (env: Env) => remote<Accounts>(env.ACCOUNTS, "the account registry");
