import type { ComponentChild } from "preact";
import { cardName } from "../../shared/cards/card-name.ts";
import { InvalidInput } from "../../shared/invalid-input.ts";
import { normalizeAgentId } from "../../shared/marks/agent-id.ts";
import { messageOf } from "../../shared/message-of.ts";
import { normalizeSid } from "../../shared/reputation/sid.ts";
import { normalizeCertificateId } from "../../shared/skills/certificate-id.ts";
import { normalizeDomain } from "../../shared/text/normalize-domain.ts";
import { LookupForm } from "../components/lookup-form.tsx";
import { Verdict } from "../components/results.tsx";
import { DomainView } from "../domains/domain-view.tsx";
import { mount, query } from "../page.ts";

/** By the parameter that names the subject. */
const VIEWS: Record<string, (typed: string) => ComponentChild | Promise<ComponentChild>> = {
  async hash() {
    const { lookupFromQuery } = await import("../../shared/domains/target.ts");
    return <DomainView lookup={lookupFromQuery(query)} />;
  },
  // Most visitors come from a domain's seal, and load nothing more.
  domain: (domain) => <DomainView lookup={{ domain: normalizeDomain(domain) }} />,
  async card(agentId) {
    const { CardView } = await import("../cards/card-view.tsx");
    return <CardView name={cardName(agentId, query.get("version"))} />;
  },
  async sid(sid) {
    const { ReputationView } = await import("../reputation/reputation-view.tsx");
    return <ReputationView sid={normalizeSid(sid)} />;
  },
  async certificate(id) {
    const { CertificateView } = await import("../skills/certificate-view.tsx");
    return <CertificateView id={normalizeCertificateId(id)} />;
  },
  async agent(agentId) {
    const { BehaviorView } = await import("../behavior/behavior-view.tsx");
    return <BehaviorView agentId={normalizeAgentId(agentId)} />;
  },
};

// A licensed agent's page is /verify/<id>.
const [, , agentInPath] = location.pathname.split("/");
if (agentInPath) query.set("agent", agentInPath);

mount(await view());

async function view() {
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
    return await VIEWS[parameter]?.(query.get(parameter) ?? "");
  } catch (error) {
    return (
      <>
        <Verdict
          signal="unknown"
          title={error instanceof InvalidInput ? "This link is not valid" : "Could not check this mark"}
        >
          <p>Nothing was looked up: {messageOf(error)}.</p>
        </Verdict>
        <LookupForm />
      </>
    );
  }
}
