import { publisherLabel } from "../../../shared/accounts/publisher-label.ts";
import { skillAddresses } from "../../../shared/kinds/skill/addresses.ts";
import { CERTIFICATES_PATH } from "../../../shared/kinds/skill/certificate-id.ts";
import type { FullRecord, LiveStatus, Monitoring } from "../../../shared/kinds/skill/reply-schemas.ts";
import { certificateVerdictOf } from "../../../shared/kinds/skill/verdict.ts";
import { formatTime } from "../../../shared/time.ts";
import { callApi } from "../../browser/call-api.ts";
import { brand } from "../../browser/document.ts";
import { useAsync } from "../../browser/use-async.ts";
import { Hash } from "../../components/copy.tsx";
import { Facts, Notice, Pending, Section } from "../../components/layout.tsx";
import { TONE_SIGNALS } from "../../components/results.tsx";
import type { WithKinds } from "../../marks/kind.ts";
import { checkShown } from "../../marks/load-verifier.ts";
import { MarkPage } from "../../marks/mark-page.tsx";
import type { Wording } from "../../marks/mark-verdict.tsx";
import { SERVERS_WORD } from "../../marks/provenance.tsx";
import { Files, Install } from "./files.tsx";
import { Council, Findings } from "./review.tsx";

const timeOf = (iso: string) => formatTime(Date.parse(iso) / 1000);

const COMPARED = [
  "skillName",
  "skillVersion",
  "securityLevel",
  "sourceHash",
  "publisher",
  "council",
  "coverage",
] as const;

const loadRules = async () => (await import("../../../shared/kinds/skill/index.ts")).skillRules;

export function CertificateView({ id, kinds }: WithKinds & { id: string }) {
  // A reply that says "valid" is checked even if it names no certificate.
  const check = (record: FullRecord) =>
    record.valid || record.payloadHash
      ? checkShown({ loadRules, subject: id }, Object.fromEntries(COMPARED.map((name) => [name, record[name]])))
      : null;
  return (
    <MarkPage
      addresses={skillAddresses}
      kinds={kinds}
      subject={id}
      noun="certificate"
      path={`${CERTIFICATES_PATH}/${id}`}
      subjectOf={({ submissionId }) => submissionId}
      wording={wording}
      check={check}
    >
      {(record) => <Certificate record={record} />}
    </MarkPage>
  );
}

function Certificate({ record }: { record: FullRecord }) {
  const { submissionId: id } = record;
  const live = useAsync(() => callApi<LiveStatus>(`${CERTIFICATES_PATH}/${id}/live-status`), [id]).value;
  // They are far down the page, and the verdict does not wait for them.
  const forms = useAsync(() => import("./certificate-forms.tsx"), []);
  const monitoring = live?.monitoring ?? null;
  return (
    <>
      {record.valid && record.activeFlagCount > 0 && (
        <Notice>
          Open flags: {record.activeFlagCount}. Anyone can raise one, and the issuer has not yet decided on these.
        </Notice>
      )}
      {record.distribution && <Install id={id} />}
      <Findings record={record} />
      {record.coverage.folderHash && <Files record={record} />}
      <Council record={record} />
      <Record record={record} monitoring={monitoring} />
      {forms.value ? <forms.value.Compare record={record} /> : <Pending error={forms.error} what="the forms" />}
      {forms.value && record.payloadHash && <forms.value.FlagForm id={id} />}
    </>
  );
}

/** None of these ends a certificate. */
function warningsOf({ warnings = [], retainedWarnings, coverage: { notCovered } }: FullRecord): string[] {
  const files = `${notCovered.slice(0, 3).join(", ")}${notCovered.length > 3 ? " and more" : ""}`;
  return [
    notCovered.length > 0 && `It names files that are not covered by the review: ${files}.`,
    retainedWarnings.some(({ rule, severity }) => rule === "not-reviewed" && severity === "MEDIUM") &&
      "It has code that the review could not read. See the findings.",
    warnings.includes("endpoint_failed") && "An endpoint that it declares failed its last probe.",
    warnings.includes("source_mismatch") &&
      "The file at this skill’s source link is not the one that was reviewed. Compare your copy below.",
  ].filter((warning) => warning !== false);
}

function wording(record: FullRecord): Wording {
  const { skillName, skillVersion, status, valid, publisher, securityLevel, certificateIssuedAt, reasons } = record;
  const name = `${skillName} ${skillVersion ?? ""}`.trim();
  const signal = TONE_SIGNALS[certificateVerdictOf(record).tone];
  if (valid) {
    const reviewers = record.council.some(({ type }) => type === "model")
      ? "rules and language models"
      : "automated rules";
    const lines = [
      `${brand} reviewed its ${record.coverage.folderHash ? "whole folder" : "SKILL.md"} with ${reviewers} on ${timeOf(certificateIssuedAt ?? "")}, and ran none of it.`,
      `Published by ${publisherLabel(publisher)}. It passed with the security level ${securityLevel}.`,
    ];
    return { stands: true, signal, title: `${name} is certified`, lines, warnings: warningsOf(record) };
  }
  const title =
    status === "PENDING"
      ? `${name} is in review`
      : status === "REJECTED"
        ? `${name} was rejected`
        : `The certificate of ${name} is ${status.toLowerCase()}`;
  return {
    signal,
    title,
    lines: [...reasons.slice(0, 2), ...(status === "SUSPENDED" ? ["Do not use this skill."] : [])],
  };
}

function Record({ record, monitoring }: { record: FullRecord; monitoring: Monitoring | null }) {
  const { manifest, url, commitSha, sourceHash, payloadHash, onChain, coverage, rounds, secretsNamed, apiDisclaimer } =
    record;
  const commitment = onChain?.transactionHash ? (
    <Hash value={onChain.transactionHash} what="the transaction hash" />
  ) : onChain ? (
    "Committed"
  ) : (
    "Not yet"
  );
  return (
    <Section title="The record" note={SERVERS_WORD}>
      <Facts
        rows={[
          ["Purpose", manifest.description || null],
          ["Publisher", record.publisher.name],
          ["Account", <Hash key="account" value={record.publisher.accountId} what="the account id" />],
          ["Source", url],
          ["At review", rounds.at(-1)?.source?.detail],
          ["Monitor", monitoring && `${monitoring.source.detail} Checked on ${timeOf(monitoring.checkedAt)}.`],
          ["Commit", commitSha && <Hash key="commit" value={commitSha} what="the commit" />],
          ["File hash", <Hash key="hash" value={sourceHash} what="the source hash" />],
          [
            "Folder hash",
            coverage.folderHash && <Hash key="folder" value={coverage.folderHash} what="the folder hash" />,
          ],
          ["Covers", coverage.folderHash ? "Its whole folder" : "SKILL.md alone"],
          ["Not covered", coverage.notCovered.join(", ") || null],
          ["Declares", manifest.externalCalls.join(", ") || null],
          [
            "Endpoints",
            record.endpointStatus && (monitoring ?? record).endpointStatus?.toLowerCase().replace("_", " "),
          ],
          ["Names keys", secretsNamed.join(", ") || null],
          ["Certificate", payloadHash && <Hash key="payload" value={payloadHash} what="the payload hash" />],
          ["On the chain", payloadHash && commitment],
        ]}
      />
      {apiDisclaimer && <p class="muted">{apiDisclaimer}</p>}
    </Section>
  );
}
