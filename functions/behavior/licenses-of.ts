import type { Env } from "../edge/env.ts";
import { remote } from "../edge/lazy-object.ts";
import type { Licenses } from "./registry.ts";

export const licensesOf = (env: Env) => remote<Licenses>(env.LICENSES, "the license registry");
