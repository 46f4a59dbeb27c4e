import type { ComponentChild } from "preact";
import { cardName } from "../../shared/cards/card-name.ts";
import { lookupFromQuery } from "../../shared/domains/target.ts";
import { messageOf } from "../../shared/message-of.ts";
import { CardView } from "../cards/card-view.tsx";
import { LookupForm } from "../components/lookup-form.tsx";
import { Verdict } from "../components/results.tsx";
import { DomainView } from "../domains/domain-view.tsx";
import { mount, query } from "../page.ts";

/** By the parameter that names the subject. */
const VIEWS: Record<string, (typed: string) => ComponentChild> = {
  domain: () => <DomainView lookup={lookupFromQuery(query)} />,
  hash: () => <DomainView lookup={lookupFromQuery(query)} />,
  card: (agentId) => <CardView name={cardName(agentId, query.get("version"))} />,
};

mount(view());

function view() {
  const parameter = Object.keys(VIEWS).find((name) => query.has(name));
  if (!parameter) {
    return (
      <div class="intro">
        <h1>Check a mark</h1>
        <p class="lead">See whether it is verified, and let your browser check the evidence.</p>
        <LookupForm />
      </div>
    );
  }
  try {
    return VIEWS[parameter]?.(query.get(parameter) ?? "");
  } catch (error) {
    return (
      <>
        <Verdict signal="unknown" title="This link is not valid">
          <p>Nothing was looked up: {messageOf(error)}.</p>
        </Verdict>
        <LookupForm />
      </>
    );
  }
}
