import type { Env } from "../edge/env.ts";
import { remote } from "../edge/lazy-object.ts";
import type { Cards } from "./registry.ts";

export const cardsOf = (env: Env) => remote<Cards>(env.CARDS, "the card registry");
