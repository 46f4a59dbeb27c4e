import type { Env } from "../edge/env.ts";
import { remote } from "../edge/lazy-object.ts";
import type { Skills } from "./registry.ts";

export const skillsOf = (env: Env) => remote<Skills>(env.SKILLS, "the skill registry");
