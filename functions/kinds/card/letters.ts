import { cardAddresses } from "../../../shared/kinds/card/addresses.ts";
import { cardName } from "../../../shared/kinds/card/card-name.ts";
import type { ToolDifference } from "../../../shared/kinds/card/mcp/claim.ts";
import { describeDifferences } from "../../../shared/kinds/card/mcp/describe-difference.ts";
import type { Letter } from "../../accounts/letter.ts";

export const revokedByIssuer = (
  agentId: string,
  { version, reason }: { version: string | null; reason: string },
): Letter => ({
  subject: `a Trust Card of ${agentId} is revoked`,
  blocks: [
    `We have revoked ${version ? `version ${version}` : "every version"} of ${agentId}. The reason given: ${reason}`,
    "No further version can be notarized until we lift this.",
  ],
});

export const toolsChanged = (
  { agentId, version }: { agentId: string; version: string },
  differences: ToolDifference[],
): Letter => ({
  subject: `the tools of ${agentId} have changed`,
  blocks: [
    `The MCP server of ${agentId} ${version} no longer serves the tools that its Trust Card signs (${describeDifferences(differences)}).`,
    "Its badge has a warning, and the policies strict and normal block it. If you made this change, notarize a new version. If you did not, someone else may be in control of your server.",
    { label: "See each tool before and after", path: cardAddresses.pagePath(cardName(agentId, version)) },
  ],
});
