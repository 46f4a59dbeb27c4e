import { failed, passed } from "../../../verifier/outcome.ts";
import type { Findings } from "../../../verifier/report.ts";
import type { McpClaim, ToolDifference } from "./claim.ts";
import { describeDifferences } from "./describe-difference.ts";
import { fingerprintsOf, toolDifferences } from "./fingerprints.ts";
import type { ToolList } from "./tool-list.ts";

/** A list that the user has been served, against a card's. */
export function compareTools(
  signed: McpClaim | undefined,
  served: ToolList,
  how?: { mayBeTrimmed: boolean },
): { differences: ToolDifference[]; findings: Findings } {
  if (!signed)
    return { differences: [], findings: { status: failed("contradicted", "This card signs no MCP tools.") } };
  const differences = toolDifferences(signed, fingerprintsOf(served), how);
  const status = differences.length
    ? failed("contradicted", `The tools are not as signed (${describeDifferences(differences)}).`)
    : passed("The tools are as signed.");
  return { differences, findings: { status } };
}
