import { cardAddresses } from "../../../shared/kinds/card/addresses.ts";
import type { CardClaims, TrustReply } from "../../../shared/kinds/card/card.ts";
import { describeUnderstatement, understatedTools } from "../../../shared/kinds/card/understated-tools.ts";
import { formatTime } from "../../../shared/time.ts";
import { brand } from "../../browser/document.ts";
import type { WithKinds } from "../../marks/kind.ts";
import { loadCrypto } from "../../marks/load-verifier.ts";
import { MarkPage } from "../../marks/mark-page.tsx";
import type { Wording } from "../../marks/mark-verdict.tsx";
import { useSections } from "../../marks/use-sections.tsx";

export const TIER_SIGNALS = { "low-risk": "yes", "medium-risk": "neutral", "high-risk": "no" } as const;

export function CardView({ name, kinds }: WithKinds & { name: string }) {
  const [agentId = "", version] = name.split("@");
  const sections = useSections(() => import("./card-sections.tsx"));
  const check = async (reply: TrustReply) =>
    (await loadCrypto(() => import("./check.ts"))).checkCardFile(JSON.stringify(reply));
  return (
    <MarkPage
      addresses={cardAddresses}
      kinds={kinds}
      subject={name}
      noun="Trust Card"
      path={`/api/trust/${agentId}${version ? `?version=${encodeURIComponent(version)}` : ""}`}
      subjectOf={(reply) => (version ? `${reply.agentId}@${reply.version}` : reply.agentId)}
      wording={wording}
      check={check}
    >
      {sections}
    </MarkPage>
  );
}

function wording({ agentId, version, tier, revoked, revokeReason, card, warnings }: TrustReply): Wording {
  if (revoked)
    return {
      signal: "no",
      title: `The card of ${agentId} ${version} is revoked`,
      lines: [`The reason given: “${revokeReason}”`],
    };
  const hasChanged = warnings?.includes("tools_changed");
  return {
    stands: true,
    signal: hasChanged && tier === "low-risk" ? "neutral" : TIER_SIGNALS[tier],
    title: `${agentId} ${version} ${hasChanged ? "was notarized with other tools" : `is notarized as ${tier}`}`,
    ...wordsOnCard(card.statement.claims as CardClaims, card.statement.issuedAt, warnings),
  };
}

export function wordsOnCard(
  { name, shieldScore, permissions, mcp }: CardClaims,
  issuedAt: number,
  warnings: string[] = [],
) {
  const signed = `${brand} signed the declared permissions of “${name}” on ${formatTime(issuedAt)}, as its publisher gave them`;
  return {
    lines: [
      mcp?.url
        ? `${signed}, and the tools that it observed at its MCP server. Network, secrets and retention are only declared.`
        : `${signed}: nobody ran or observed the agent.`,
      `Its permissions score ${shieldScore} out of 100.`,
    ],
    warnings: [
      ...(warnings.includes("tools_changed") ? ["Its tools have changed since they were signed."] : []),
      ...understatedTools({ permissions, mcp }).map(
        (tool) => `Its risk may be understated: ${describeUnderstatement(tool)}.`,
      ),
    ].slice(0, 5),
  };
}
