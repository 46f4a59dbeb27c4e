import type Stripe from "stripe";
import * as z from "zod";
import type { Account } from "../../shared/accounts/account.ts";
import { offerSchema } from "../../shared/accounts/billing.ts";
import { InvalidInput } from "../../shared/invalid-input.ts";
import { readCapped } from "../../shared/read-capped.ts";
import { domainSchema } from "../../shared/text/input-schemas.ts";
import { Unavailable } from "../../shared/unavailable.ts";
import { domainsOf } from "../domains/domains-of.ts";
import type { Env } from "../edge/env.ts";
import { describeQuota } from "../edge/quotas.ts";
import { Refusal } from "../edge/refusal.ts";
import { route } from "../edge/route.ts";
import { setting, settingGroup } from "../edge/settings.ts";
import { billingOf } from "./billing-of.ts";
import { CHECKOUTS, type Change } from "./registry.ts";
import { askStripe, MissingAtStripe, stripeOf, stripeSettings } from "./stripe.ts";

const MAX_EVENT_BYTES = 1024 * 1024;

const visit = { method: "post", access: "operator", reply: z.object({ url: z.string() }) } as const;
const VISIT_STATUSES = {
  404: "The issuer takes no payments, or there is nothing to pay for or manage",
  429: describeQuota(CHECKOUTS),
};

export const billingRoutes = [
  route(
    { method: "get", path: "/api/billing", summary: "What can be bought", access: "public", reply: offerSchema },
    ({ env }) => {
      const { plans = {}, licenses = {} } = settingGroup(env, "stripe")?.STRIPE_PRICES ?? {};
      return { plans: Object.keys(plans), licenses: Object.keys(licenses) };
    },
  ),

  route(
    {
      ...visit,
      path: "/api/billing/plans",
      summary: "Start a Stripe Checkout for a proven domain's plan",
      body: z.object({ domain: domainSchema, plan: z.string().max(64) }),
      statuses: { ...VISIT_STATUSES, 409: "The domain has a plan that renews" },
    },
    async ({ env, caller, body: { domain, plan } }) => {
      const price = priceOf(stripeSettings(env).STRIPE_PRICES.plans, "plan", plan);
      if ((await domainsOf(env).holding(caller.accountId, domain)).control === "unproven")
        throw new Refusal(403, `prove control of ${domain} first`);
      const subscription_data = { description: domain, metadata: { proofmark_domain: domain, proofmark_plan: plan } };
      return checkout(env, { caller, price, domain }, { mode: "subscription", subscription_data });
    },
  ),

  route(
    {
      ...visit,
      path: "/api/billing/licenses",
      summary: "Start a Stripe Checkout for a license key, which comes by mail",
      body: z.object({ tier: z.string().toLowerCase().max(64) }),
      statuses: VISIT_STATUSES,
    },
    ({ env, caller, body: { tier } }) =>
      checkout(
        env,
        { caller, price: priceOf(stripeSettings(env).STRIPE_PRICES.licenses, "tier", tier) },
        { mode: "payment", metadata: { proofmark_tier: tier } },
      ),
  ),

  route(
    {
      ...visit,
      path: "/api/billing/portal",
      summary: "Open Stripe's customer portal, to change or cancel a plan",
      statuses: VISIT_STATUSES,
    },
    async ({ env, caller }) => {
      stripeSettings(env);
      const customer = await billingOf(env).beginVisit(caller.accountId);
      if (!customer) throw new Refusal(404, "this account has bought nothing");
      return urlOf(
        await askStripe(env, (stripe) =>
          stripe.billingPortal.sessions.create({ customer, return_url: accountUrl(env) }),
        ),
      );
    },
  ),

  route(
    {
      method: "post",
      path: "/api/billing/webhook",
      summary: "Stripe's events, signed with the webhook's secret",
      access: "public",
      headers: z.object({ "stripe-signature": z.string().max(2000) }),
      reply: z.object({ received: z.boolean() }),
      statuses: {
        400: "The signature is wrong, or over five minutes old",
        404: "The issuer takes no payments",
        413: "The event is over 1 MiB",
      },
    },
    async ({ env, request, headers }) => {
      const { bytes, complete } = await readCapped(request, MAX_EVENT_BYTES);
      if (!complete) throw new Refusal(413, "the event is over 1 MiB");
      const { webhooks } = await stripeOf(env);
      const event = await webhooks
        .constructEventAsync(
          new TextDecoder().decode(bytes),
          headers["stripe-signature"],
          stripeSettings(env).STRIPE_WEBHOOK_SECRET,
        )
        .catch(() => {
          throw new InvalidInput("Stripe-Signature: is wrong, or too old");
        });
      const change = changeOf(event);
      if (change) await billingOf(env).notice(change);
      return { received: true };
    },
  ),
];

async function checkout(
  env: Env,
  { caller, price, domain }: { caller: Account; price: string; domain?: string },
  what: Stripe.Checkout.SessionCreateParams,
) {
  const { accountId, name, email } = caller;
  const newCustomer = async () => {
    const { id } = await askStripe(env, (stripe) =>
      stripe.customers.create({ name, email: email ?? undefined, metadata: { proofmark_account: accountId } }),
    );
    return billingOf(env).setCustomer(accountId, id);
  };
  const session = {
    ...what,
    line_items: [{ price, quantity: 1 }],
    success_url: `${accountUrl(env)}?paid`,
    cancel_url: accountUrl(env),
  };
  const start = async (customer: string) =>
    urlOf(await askStripe(env, (stripe) => stripe.checkout.sessions.create({ ...session, customer })));

  const customer = (await billingOf(env).beginVisit(accountId, domain)) ?? (await newCustomer());
  try {
    return await start(customer);
  } catch (error) {
    if (!(error instanceof MissingAtStripe && error.param === "customer")) throw error;
    await billingOf(env).forgetCustomer(customer);
    return start(await newCustomer());
  }
}

function changeOf({ data }: Stripe.Event): Change | null {
  const subject = data.object as Stripe.Subscription | Stripe.Checkout.Session | Stripe.Invoice;
  if (subject.object === "checkout.session" && subject.mode === "payment") return { type: "checkout", id: subject.id };
  const subscription =
    subject.object === "checkout.session"
      ? subject.subscription
      : subject.object === "invoice"
        ? subject.parent?.subscription_details?.subscription
        : subject.object === "subscription" && subject;
  return subscription
    ? { type: "subscription", id: typeof subscription === "string" ? subscription : subscription.id }
    : null;
}

function priceOf(prices: Record<string, string>, field: string, name: string): string {
  if (!Object.hasOwn(prices, name))
    throw new InvalidInput(
      `${field}: must be one of those on sale (${Object.keys(prices).join(", ") || "there are none"})`,
    );
  return prices[name] as string;
}

function accountUrl(env: Env): string {
  return `${setting(env, "PUBLIC_URL")}/account/`;
}

function urlOf({ url }: { url: string | null }): { url: string } {
  if (!url) throw new Unavailable("Stripe gave no address to go to");
  return { url };
}
