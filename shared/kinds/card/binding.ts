import { canonicalJson } from "../../proof/canonical.ts";
import type { CardClaims } from "./card.ts";
import type { Manifest } from "./manifest.ts";
import type { Evaluation } from "./policy.ts";

/** What is being deployed. Whatever is given has to be what the card signs. */
export interface Deployed {
  agentId?: string;
  version?: string;
  publisherId?: string;
  manifest?: Manifest;
}

/** What a card signs of a manifest, beside the agent's id and version. */
export function declarationOf({
  name,
  description,
  permissions,
}: Pick<CardClaims, "name" | "description" | "permissions">) {
  return canonicalJson([name, description, permissions]);
}

export function bindingReasons(
  card: CardClaims,
  publisherId: string | null,
  deployed: Deployed,
): Evaluation["reasons"] {
  const { manifest } = deployed;
  const pairs: [rule: string, what: string, signed: string | null, wanted: string | undefined][] = [
    ["card.agent", "agent", card.agentId, deployed.agentId],
    ["card.version", "version", card.version, deployed.version],
    ["card.publisher", "publisher", publisherId, deployed.publisherId],
    ["card.manifest", "agent", card.agentId, manifest?.agentId],
    ["card.manifest", "version", card.version, manifest?.version],
  ];
  const faults = pairs
    .filter(([, , signed, wanted]) => wanted !== undefined && wanted !== signed)
    .map(([rule, what, signed, wanted]) => ({ rule, message: `the card's ${what} is ${signed}, not ${wanted}` }));
  if (manifest && declarationOf(manifest) !== declarationOf(card))
    faults.push({
      rule: "card.manifest",
      message: "the manifest's name, description or permissions are not those of the card",
    });
  // Tools that the publisher listed have no address on the card.
  if (manifest && card.mcp?.basis !== "declared" && manifest.mcp?.url !== card.mcp?.url)
    faults.push({ rule: "card.manifest", message: "the manifest's MCP server is not that of the card" });
  return faults.map(({ rule, message }) => ({ rule, outcome: "block", message }));
}
