import { useEffect } from "preact/hooks";
import type { AttestationReply } from "../../shared/domains/attestation.ts";
import { type Lookup, lookupName } from "../../shared/domains/lookup.ts";
import { domainStatus } from "../../shared/domains/status.ts";
import { STEP_TITLES } from "../../shared/proof/report.ts";
import { formatTime } from "../../shared/time.ts";
import { type Signal, Verdict } from "../components/results.tsx";
import { brand, setTitle } from "../page.ts";
import type { Async } from "../use-async.ts";
import type { Evidence } from "../verifier.ts";

interface Props {
  lookup: Lookup;
  reply: AttestationReply;
  evidence: Async<Evidence>;
}

/** The server's answer comes first. If the browser's own check then contradicts a yes, the check wins. */
export function DomainVerdict(props: Props) {
  const { signal, title, lines } = wording(props);
  useEffect(() => setTitle(title), [title]);
  return (
    <Verdict signal={signal} title={title}>
      {lines.map((line) => (
        <p key={line}>{line}</p>
      ))}
    </Verdict>
  );
}

function wording({ lookup, reply, evidence }: Props): { signal: Signal; title: string; lines: string[] } {
  const name = lookupName(lookup);
  const { attestation, subscription: gate } = reply;
  const notVerified = (signal: Signal, ...lines: string[]) => ({ signal, title: `${name} is not verified`, lines });

  if (reply.verified) {
    const fault = evidence.value?.report.steps.find(({ result }) => result === "failed");
    if (fault)
      return notVerified(
        "no",
        `The server says it is, but your browser’s own check failed at “${STEP_TITLES[fault.name]}”.`,
        fault.detail,
      );
    const { attestedBy } =
      (evidence.value?.report.verdict === "verified" && evidence.value.proof?.statement.claims) || {};
    const basis = `${attestedBy ? `It was attested by ${attestedBy}` : `${brand} attested it`}${attestation ? ` on ${formatTime(attestation.attestedAt)}` : ""}`;
    const lines = [
      `${basis}${gate ? ", and its subscription is active" : ", and that has not been revoked"}.`,
      confirmation(evidence),
    ];
    return { signal: "yes", title: `${name} is verified`, lines };
  }

  const status = domainStatus(reply);
  const lapsedOn = formatTime(gate?.subscription?.expiresAt ?? 0);
  const revocation = attestation?.revoked
    ? [`Its attestation was revoked. The reason given: “${attestation.revokeReason}”`]
    : [];
  if (status === "expired")
    return notVerified("no", `Its mark has expired: the subscription ended on ${lapsedOn}.`, ...revocation);
  if (status === "grace")
    return notVerified(
      "neutral",
      `Its subscription lapsed on ${lapsedOn}, and is in the 30-day grace period.`,
      ...revocation,
    );
  if (revocation.length) return notVerified("no", ...revocation);
  if (attestation) return notVerified("neutral", "It was attested, but has no subscription.");
  return notVerified("neutral", `${brand} has no attestation of it. That says nothing against it.`);
}

function confirmation({ value, error }: Async<Evidence>): string {
  if (!value && !error) return "Your browser is checking the evidence…";
  return value?.report.verdict === "verified"
    ? "Your browser has confirmed the evidence."
    : "Your browser could not confirm all of the evidence, so this rests on the server’s word.";
}
