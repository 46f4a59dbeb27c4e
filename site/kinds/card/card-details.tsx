import { publisherLabel } from "../../../shared/accounts/publisher-label.ts";
import type { CardClaims } from "../../../shared/kinds/card/card.ts";
import { describeRetention } from "../../../shared/kinds/card/permissions.ts";
import { MAX_DEDUCTIONS } from "../../../shared/kinds/card/shield-score.ts";
import type { Async } from "../../browser/use-async.ts";
import { Facts, Section } from "../../components/layout.tsx";
import { Meters } from "../../components/meters.tsx";
import { provenanceOf } from "../../marks/provenance.tsx";
import type { CheckedEvidence } from "../../marks/verifier.ts";
import { McpTools } from "./mcp-tools.tsx";

const PARTS = { network: "Network", secrets: "Secrets", tools: "Tools", retention: "Retention" } as const;

export function CardDetails({
  claims: { agentId, version, permissions, mcp, breakdown, shieldScore, description, publisher },
  evidence,
  isRevoked,
}: {
  claims: CardClaims;
  evidence: Async<CheckedEvidence>;
  isRevoked?: boolean;
}) {
  const { network, secrets, tools, dataRetention } = permissions;
  const only = (items: string[]) => (items.length ? `Only ${items.join(", ")}` : "An empty list");
  return (
    <>
      {mcp && (
        <McpTools
          agentId={agentId}
          version={version}
          mcp={mcp}
          evidence={evidence}
          isWatched={Boolean(mcp.url) && !isRevoked}
        />
      )}
      <Section title="Declared permissions" note={provenanceOf(evidence)}>
        <Facts
          rows={[
            ["Purpose", description || null],
            ["Publisher", publisher && publisherLabel(publisher)],
            ["Network", { none: "None", allowlist: only(network.hosts), open: "Open: any host" }[network.mode]],
            ["Secrets", { none: "None", scoped: only(secrets.names), broad: "Broad: any secret" }[secrets.mode]],
            ["Tools", tools.map(({ name, risk }) => `${name} (${risk} risk)`).join(", ") || "None"],
            ["Data", dataRetention.days === 0 ? "Not kept" : `Kept ${describeRetention(dataRetention.days)}`],
          ]}
        />
        <p class="muted">
          {mcp?.url ? "Network, secrets, retention and each tool’s risk" : "These permissions"} are declared by the
          publisher, not observed.
        </p>
      </Section>
      <Section title={`Shield score: ${shieldScore} out of 100`} note={provenanceOf(evidence)}>
        <p class="muted">What each kind of permission takes off:</p>
        <Meters
          meters={(Object.keys(PARTS) as (keyof typeof PARTS)[]).map((part) => ({
            label: PARTS[part],
            value: breakdown[part],
            max: MAX_DEDUCTIONS[part],
            figure: `${breakdown[part] ? "−" : ""}${breakdown[part]} of ${MAX_DEDUCTIONS[part]}`,
          }))}
        />
      </Section>
    </>
  );
}
