import { LICENSE_TIERS } from "../../shared/behavior/reply-schemas.ts";
import { parseTarget } from "../../shared/domains/target.ts";
import { accountsOf } from "../accounts/accounts-of.ts";
import { licensesOf } from "../behavior/licenses-of.ts";
import { domainsOf } from "../domains/domains-of.ts";
import type { Env } from "../edge/env.ts";
import { logProblem } from "../edge/log-problem.ts";
import type { Quota } from "../edge/quotas.ts";
import { Refusal } from "../edge/refusal.ts";
import { Registry } from "../edge/registry.ts";
import { paidPeriodOf } from "./paid-period.ts";
import { askStripe, MissingAtStripe, stripeSettings } from "./stripe.ts";

export const CHECKOUTS: Quota = { what: "checkouts and portal visits", limit: 30, per: "hour" };
const SYNC_WAIT_MS = 4000;

const MIGRATIONS = [
  `CREATE TABLE customers (account_id TEXT PRIMARY KEY, customer_id TEXT NOT NULL UNIQUE) WITHOUT ROWID;
   CREATE TABLE paid_plans (
     subscription_id TEXT PRIMARY KEY, domain TEXT NOT NULL, plan TEXT NOT NULL, paid_until INTEGER NOT NULL, renews INTEGER NOT NULL) WITHOUT ROWID;
   CREATE INDEX paid_plans_by_domain ON paid_plans (domain, paid_until)`,
];

/** Something at Stripe that may have changed. */
export type Change = { type: "subscription" | "checkout"; id: string };
type Task = Change | { type: "publish"; domain: string };

/** An event only says where to look. Stripe's present state is then fetched, so repeats and their order do not matter. */
export class Billing extends Registry<Task> {
  constructor(ctx: DurableObjectState, env: Env) {
    super(ctx, env);
    this.db.migrate("billing", MIGRATIONS);
  }

  /** Counts a visit to Stripe, and returns the account's customer there, if it has one. */
  beginVisit(accountId: string, domain?: string): string | null {
    if (domain && this.db.value("SELECT 1 FROM paid_plans WHERE domain = ? AND renews", domain)) {
      throw new Refusal(409, `${domain} has a plan that renews; change it in the billing portal`);
    }
    this.quotas.spend(CHECKOUTS, accountId);
    return this.db.value("SELECT customer_id FROM customers WHERE account_id = ?", accountId);
  }

  /** Of two that race, the first stays. */
  setCustomer(accountId: string, customerId: string): string {
    return this.db.value(
      "INSERT INTO customers VALUES (?, ?) ON CONFLICT DO UPDATE SET customer_id = customer_id RETURNING customer_id",
      accountId,
      customerId,
    ) as string;
  }

  forgetCustomer(customerId: string): void {
    this.db.run("DELETE FROM customers WHERE customer_id = ?", customerId);
  }

  async notice(change: Change): Promise<void> {
    const lane = `stripe:${change.id}`;
    this.commit(() => this.outbox.add(lane, change));
    await this.outbox.emptied([lane], SYNC_WAIT_MS);
  }

  protected override async deliver(task: Task): Promise<void> {
    if (task.type === "publish") return this.#publish(task.domain);
    try {
      await (task.type === "subscription" ? this.#syncSubscription(task.id) : this.#fulfillCheckout(task.id));
    } catch (error) {
      // Such as a sample event. No retry would find it.
      if (!(error instanceof MissingAtStripe)) throw error;
      logProblem("stripe_event_dropped", error, { id: task.id });
    }
  }

  async #syncSubscription(id: string): Promise<void> {
    const subscription = await askStripe(this.env, (stripe) => stripe.subscriptions.retrieve(id));
    const { proofmark_domain: domain, proofmark_plan: boughtPlan } = subscription.metadata;
    if (!domain || !this.#accountOf(subscription.customer)) return;

    // The portal can switch it to another price.
    const priceId = subscription.items.data[0]?.price.id;
    const plan =
      Object.entries(stripeSettings(this.env).STRIPE_PRICES.plans).find(([, price]) => price === priceId)?.[0] ??
      boughtPlan ??
      "paid";
    const { until, renews } = paidPeriodOf(subscription);
    this.commit(() => {
      this.db.run("INSERT OR REPLACE INTO paid_plans VALUES (?, ?, ?, ?, ?)", id, domain, plan, until, Number(renews));
      this.outbox.add(`plans:${domain}`, { type: "publish", domain });
    });
    await this.outbox.emptied([`plans:${domain}`], SYNC_WAIT_MS / 2);
  }

  /** A domain has the longest of the plans that were bought for it. */
  async #publish(domain: string): Promise<void> {
    const best = this.db.first<{ plan: string; expiresAt: number; renews: number }>(
      "SELECT plan, paid_until AS expiresAt, renews FROM paid_plans WHERE domain = ? AND paid_until > 0 ORDER BY paid_until DESC, subscription_id LIMIT 1",
      domain,
    );
    const subscription = best ? { domain, plan: best.plan, expiresAt: best.expiresAt } : null;
    await domainsOf(this.env).setSubscription(
      parseTarget(domain, "Domain"),
      subscription,
      best?.renews ? "renewing" : "paid",
    );
  }

  async #fulfillCheckout(id: string): Promise<void> {
    const session = await askStripe(this.env, (stripe) => stripe.checkout.sessions.retrieve(id));
    const tier = LICENSE_TIERS.find((name) => name === session.metadata?.proofmark_tier);
    const accountId = this.#accountOf(session.customer);
    if (!tier || !accountId || session.status !== "complete" || session.payment_status === "unpaid") return;
    const { email, emailVerified = false } = (await accountsOf(this.env).byId(accountId)) ?? {};
    // The license registry gives one key for one purchase.
    if (email)
      await licensesOf(this.env).create({ email, tier, isVouched: emailVerified, knownNetwork: null, purchaseId: id });
  }

  /** Null for a customer of something else that the same Stripe account sells. */
  #accountOf(customer: string | { id: string } | null): string | null {
    return this.db.value(
      "SELECT account_id FROM customers WHERE customer_id = ?",
      typeof customer === "string" ? customer : (customer?.id ?? ""),
    );
  }
}
