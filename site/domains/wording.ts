import type { AttestationReply } from "../../shared/domains/attestation.ts";
import { type Lookup, lookupName } from "../../shared/domains/lookup.ts";
import { domainStatus } from "../../shared/domains/status.ts";

import { formatTime } from "../../shared/time.ts";
import type { Wording } from "../components/mark-verdict.tsx";
import type { Signal } from "../components/results.tsx";
import { brand } from "../page.ts";
import type { Async } from "../use-async.ts";
import type { Evidence } from "../verifier.ts";

export function domainWording(lookup: Lookup, reply: AttestationReply, evidence: Async<Evidence>): Wording {
  const name = lookupName(lookup);
  const { attestation, subscription: gate } = reply;
  const notVerified = (signal: Signal, ...lines: string[]) => ({ signal, title: `${name} is not verified`, lines });

  if (reply.verified) {
    const { attestedBy } =
      (evidence.value?.report.verdict === "verified" && evidence.value.proof?.statement.claims) || {};
    const basis = `${attestedBy ? `It was attested by ${attestedBy}` : `${brand} attested it`}${attestation ? ` on ${formatTime(attestation.attestedAt)}` : ""}`;
    const lines = [`${basis}${gate ? ", and its subscription is active" : ", and that has not been revoked"}.`];
    return { stands: true, signal: "yes", title: `${name} is verified`, lines };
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
