import type { AttestationReply } from "../../shared/domains/attestation.ts";
import { embedOf, type Lookup, lookupName, lookupQuery, lookupSubject } from "../../shared/domains/lookup.ts";
import { domainStatus } from "../../shared/domains/status.ts";
import { callApi } from "../call-api.ts";
import { BrowserCheck } from "../components/browser-check.tsx";
import { EmbedPanel } from "../components/embed-panel.tsx";
import { Section } from "../components/layout.tsx";
import { LookupForm } from "../components/lookup-form.tsx";
import { MarkVerdict, NoVerdict } from "../components/mark-verdict.tsx";
import { loadVerifier } from "../load-verifier.ts";
import { brand, publicUrl } from "../page.ts";
import { useAsync } from "../use-async.ts";
import { Findings } from "./findings.tsx";
import { Gates } from "./gates.tsx";
import { History } from "./history.tsx";
import { OtherFormNotice, ReferrerNotice } from "./notices.tsx";
import { domainWording } from "./wording.ts";

export function DomainView({ lookup }: { lookup: Lookup }) {
  const { value: reply, error } = useAsync(
    () => callApi<AttestationReply>(`/api/attestation?${lookupQuery(lookup)}`),
    [lookup],
  );
  return reply ? <Record lookup={lookup} reply={reply} /> : <NoVerdict name={lookupName(lookup)} error={error} />;
}

function Record({ lookup, reply }: { lookup: Lookup; reply: AttestationReply }) {
  const evidence = useAsync(async () => (await loadVerifier()).checkLookup(lookup, reply), [lookup, reply]);
  const { attestation, verified } = reply;
  return (
    <>
      <MarkVerdict name={lookupName(lookup)} wording={domainWording(lookup, reply, evidence)} evidence={evidence} />
      {"domain" in lookup && <ReferrerNotice domain={lookup.domain} />}
      {"domain" in lookup && !verified && <OtherFormNotice domain={lookup.domain} />}
      <Gates reply={reply} />
      {attestation && <Findings attestation={attestation} evidence={evidence} />}
      <BrowserCheck argument={lookupSubject(lookup)} evidence={evidence} />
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
