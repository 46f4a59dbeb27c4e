import type { AttestationReply } from "../../shared/domains/attestation.ts";
import { embedOf, type Lookup, lookupName, lookupQuery } from "../../shared/domains/lookup.ts";
import { domainStatus } from "../../shared/domains/status.ts";
import { callApi } from "../call-api.ts";
import { EmbedPanel } from "../components/embed-panel.tsx";
import { Section } from "../components/layout.tsx";
import { LookupForm } from "../components/lookup-form.tsx";
import { Verdict } from "../components/results.tsx";
import { loadVerifier } from "../load-verifier.ts";
import { brand, publicUrl } from "../page.ts";
import { useAsync } from "../use-async.ts";
import { BrowserCheck } from "./browser-check.tsx";
import { Findings } from "./findings.tsx";
import { Gates } from "./gates.tsx";
import { History } from "./history.tsx";
import { OtherFormNotice, ReferrerNotice } from "./notices.tsx";
import { DomainVerdict } from "./verdict.tsx";

export function DomainView({ lookup }: { lookup: Lookup }) {
  const { value: reply, error } = useAsync(
    () => callApi<AttestationReply>(`/api/attestation?${lookupQuery(lookup)}`),
    [lookup],
  );
  if (reply) return <Record lookup={lookup} reply={reply} />;
  if (!error) {
    return (
      <Verdict signal="unknown" title={`Looking up ${lookupName(lookup)}…`}>
        <p>This takes a moment.</p>
      </Verdict>
    );
  }
  return (
    <Verdict signal="unknown" title={`Could not check ${lookupName(lookup)}`}>
      <p>This is neither a yes nor a no: {error}.</p>
      <button type="button" onClick={() => location.reload()}>
        Try again
      </button>
    </Verdict>
  );
}

function Record({ lookup, reply }: { lookup: Lookup; reply: AttestationReply }) {
  const evidence = useAsync(async () => (await loadVerifier()).checkLookup(lookup, reply), [lookup, reply]);
  const { attestation, verified } = reply;
  return (
    <>
      <DomainVerdict lookup={lookup} reply={reply} evidence={evidence} />
      {"domain" in lookup && <ReferrerNotice domain={lookup.domain} />}
      {"domain" in lookup && !verified && <OtherFormNotice domain={lookup.domain} />}
      <Gates reply={reply} />
      {attestation && <Findings attestation={attestation} evidence={evidence} />}
      <BrowserCheck lookup={lookup} evidence={evidence} />
      {attestation && <History lookup={lookup} />}
      {(attestation || reply.subscription?.subscription) && (
        <Section title="Show this badge">
          <EmbedPanel
            embedFor={(look) => embedOf(lookup, { ...look, baseUrl: publicUrl, brand })}
            version={domainStatus(reply)}
          />
        </Section>
      )}
      <Section title="Check another">
        <LookupForm />
      </Section>
    </>
  );
}
