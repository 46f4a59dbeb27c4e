import type { Subscription } from "../../shared/domains/attestation.ts";
import { subscriptionStatus } from "../../shared/domains/status.ts";
import { parseTarget } from "../../shared/domains/target.ts";
import { nowSeconds } from "../../shared/time.ts";
import type { Env } from "../edge/env.ts";
import { domainsOf } from "./domains-of.ts";
import { issuedReply } from "./issued-reply.ts";
import { dropReadings } from "./readings.ts";

/** Also waits for an attestation that the subscription sets free. */
export async function setSubscription(env: Env, domain: string, subscription: Subscription | null) {
  const target = parseTarget(domain, "Domain");
  const issued = await domainsOf(env).setSubscription(target, subscription);
  await (issued ? issuedReply(env, issued) : dropReadings(target));
  return { status: subscriptionStatus(subscription, nowSeconds()), subscription };
}
