import type { Env } from "../edge/env.ts";
import { remote } from "../edge/lazy-object.ts";
import type { Reputations } from "./registry.ts";

export const reputationsOf = (env: Env) => remote<Reputations>(env.REPUTATIONS, "the reputation registry");
