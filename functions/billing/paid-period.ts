import type Stripe from "stripe";
import { DAY_SECONDS } from "../../shared/time.ts";

/** So that a badge does not turn grey between the end of a period and the news of its renewal. */
const RENEWAL_SLACK_SECONDS = DAY_SECONDS;

/** Until when a subscription is paid for; 0 if it never was. The period is on its item. */
export function paidPeriodOf({ status, items, ended_at, cancel_at, cancel_at_period_end }: Stripe.Subscription): {
  until: number;
  renews: boolean;
} {
  const { current_period_start: start = 0, current_period_end: end = 0 } = items.data[0] ?? {};
  if (status === "active" || status === "trialing") {
    const renews = !cancel_at_period_end && !(cancel_at && cancel_at <= end);
    return { until: renews ? end + RENEWAL_SLACK_SECONDS : Math.min(end, cancel_at ?? end), renews };
  }
  if (status === "canceled") return { until: ended_at ?? start, renews: false };
  // In any other status, also one that Stripe adds later, the present period is unpaid.
  return { until: status.startsWith("incomplete") ? 0 : start + RENEWAL_SLACK_SECONDS, renews: false };
}
