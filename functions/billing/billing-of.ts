import type { Env } from "../edge/env.ts";
import { remote } from "../edge/lazy-object.ts";
import type { Billing } from "./registry.ts";

export const billingOf = (env: Env) => remote<Billing>(env.BILLING, "the billing registry");
