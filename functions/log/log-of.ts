import type { Env } from "../edge/env.ts";
import { remote } from "../edge/lazy-object.ts";
import type { Sequencer } from "./sequencer.ts";

export const logOf = (env: Env) => remote<Sequencer>(env.LOG, "the log");
