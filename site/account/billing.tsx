import type { Offer } from "../../shared/accounts/billing.ts";
import { callApi } from "../call-api.ts";
import { ActionButton } from "../components/forms.tsx";
import { Notice, Section } from "../components/layout.tsx";
import { query } from "../page.ts";
import { useAsync } from "../use-async.ts";

let offer: Promise<Offer> | undefined;

/** Empty while it loads, and where the issuer takes no payments. */
function useOffer(): Offer {
  offer ??= callApi<Offer>("/api/billing");
  return useAsync(() => offer as Promise<Offer>, []).value ?? { plans: [], licenses: [] };
}

async function goToStripe(path: string, token: string, body: object): Promise<void> {
  location.assign((await callApi<{ url: string }>(`/api/billing/${path}`, { token, body })).url);
}

export function BuyPlan({ domain, token }: { domain: string; token: string }) {
  return (
    <div class="row">
      {useOffer().plans.map((plan) => (
        <ActionButton
          key={plan}
          primary
          label={`Buy the ${plan} plan`}
          action={() => goToStripe("plans", token, { domain, plan })}
        />
      ))}
    </div>
  );
}

export function Billing({ token }: { token: string }) {
  const { plans, licenses } = useOffer();
  if (plans.length + licenses.length === 0) return null;
  return (
    <Section title="Billing">
      {query.has("paid") && (
        <Notice>
          Thank you. A plan shows here once Stripe has confirmed the payment, and a license key comes by mail.
        </Notice>
      )}
      <div class="row">
        {licenses.map((tier) => (
          <ActionButton
            key={tier}
            label={`Buy a license key: ${tier}`}
            action={() => goToStripe("licenses", token, { tier })}
          />
        ))}
        <ActionButton label="Invoices and cancelling" action={() => goToStripe("portal", token, {})} />
      </div>
    </Section>
  );
}
