import type { ComponentChild } from "preact";
import { cardName } from "../../shared/cards/card-name.ts";
import { lookupFromQuery } from "../../shared/domains/target.ts";
import { normalizeAgentId } from "../../shared/marks/agent-id.ts";
import { messageOf } from "../../shared/message-of.ts";
import { normalizeSid } from "../../shared/reputation/sid.ts";
import { normalizeCertificateId } from "../../shared/skills/certificate-id.ts";
import { BehaviorView } from "../behavior/behavior-view.tsx";
import { CardView } from "../cards/card-view.tsx";
import { LookupForm } from "../components/lookup-form.tsx";
import { Verdict } from "../components/results.tsx";
import { DomainView } from "../domains/domain-view.tsx";
import { mount, query } from "../page.ts";
import { ReputationView } from "../reputation/reputation-view.tsx";
import { CertificateView } from "../skills/certificate-view.tsx";

/** By the parameter that names the subject. */
const VIEWS: Record<string, (typed: string) => ComponentChild> = {
  domain: () => <DomainView lookup={lookupFromQuery(query)} />,
  hash: () => <DomainView lookup={lookupFromQuery(query)} />,
  card: (agentId) => <CardView name={cardName(agentId, query.get("version"))} />,
  sid: (sid) => <ReputationView sid={normalizeSid(sid)} />,
  certificate: (id) => <CertificateView id={normalizeCertificateId(id)} />,
  agent: (agentId) => <BehaviorView agentId={normalizeAgentId(agentId)} />,
};

// A licensed agent's page is /verify/<id>.
const [, , agentInPath] = location.pathname.split("/");
if (agentInPath) query.set("agent", agentInPath);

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
