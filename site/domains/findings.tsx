import type { Attestation } from "../../shared/domains/attestation.ts";
import { Hash } from "../components/copy.tsx";
import { Facts, Section, Time } from "../components/layout.tsx";
import { brand } from "../page.ts";
import type { Async } from "../use-async.ts";
import type { Evidence } from "../verifier.ts";

const SURFACE_NAMES = { Domain: "A domain", Document: "A document", Article: "An article", Email: "An e-mail address" };

/** Claims are shown only from a statement whose signatures this browser has checked. */
export function Findings({ attestation, evidence }: { attestation: Attestation; evidence: Async<Evidence> }) {
  const { report, proof } = evidence.value ?? {};
  const isSigned = report?.statementId === attestation.artifactHash && report.steps[0]?.result === "passed";
  const statement = isSigned ? proof?.statement : undefined;
  const isChecking = !evidence.value && !evidence.error;

  return (
    <Section title="What was checked">
      <Facts
        rows={[
          ["Subject", SURFACE_NAMES[attestation.surface]],
          ["Score", `${attestation.score} out of 100`],
          [
            "Basis",
            statement
              ? basisOf(statement.claims)
              : isChecking
                ? "Reading the statement…"
                : "The signed statement could not be confirmed.",
          ],
          ["When", <Time key="time" at={statement?.issuedAt ?? attestation.attestedAt} />],
          ["Statement", <Hash key="id" value={attestation.artifactHash} what="the statement id" />],
          ["Signing key", <Hash key="kid" value={attestation.signerKid} what="the key id" />],
        ]}
      />
    </Section>
  );
}

function basisOf({ basis }: Record<string, unknown>): string {
  return basis === "declared"
    ? `${brand} declared this score. It does not come from an automated scan.`
    : `Stated as “${String(basis)}”.`;
}
