import { lookupFromQuery } from "../../shared/domains/target.ts";
import { messageOf } from "../../shared/message-of.ts";
import { LookupForm } from "../components/lookup-form.tsx";
import { Verdict } from "../components/results.tsx";
import { DomainView } from "../domains/domain-view.tsx";
import { mount, query } from "../page.ts";

mount(view());

function view() {
  if (!query.has("domain") && !query.has("hash")) {
    return (
      <div class="intro">
        <h1>Check a mark</h1>
        <p class="lead">See whether it is verified, and let your browser check the evidence.</p>
        <LookupForm />
      </div>
    );
  }
  try {
    return <DomainView lookup={lookupFromQuery(query)} />;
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
