import type { Env } from "../edge/env.ts";
import { remote } from "../edge/lazy-object.ts";
import type { Domains } from "./registry.ts";

export const domainsOf = (env: Env) => remote<Domains>(env.DOMAINS, "the domain registry");
