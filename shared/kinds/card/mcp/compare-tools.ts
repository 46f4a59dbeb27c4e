import { InvalidInput } from "../../../errors.ts";
import { printable } from "../../../text/printable.ts";
import { failed, passed } from "../../../verifier/outcome.ts";
import type { Findings } from "../../../verifier/report.ts";
import type { McpClaim, ToolDifference } from "./claim.ts";
import { describeDifferences } from "./describe-difference.ts";
import { areAlike, differencesFrom, fingerprintsOf, toolDifferences } from "./fingerprints.ts";
import type { Listing, ToolList } from "./tool-list.ts";

/** What the user has been served, against a card's. */
export function compareTools(
  signed: McpClaim | undefined,
  served: Listing,
  how?: { mayBeTrimmed: boolean },
): { differences: ToolDifference[]; findings: Findings } {
  if (!signed)
    return { differences: [], findings: { status: failed("contradicted", "This card signs no MCP tools.") } };
  const differences = differencesFrom(signed, served.map(fingerprintsOf), how);
  const status = differences.length
    ? failed("contradicted", `The tools are not as signed (${describeDifferences(differences)}).`)
    : passed("The tools are as signed.");
  return { differences, findings: { status } };
}

/** Or a card would hold for only some clients. */
export function agreedList([newer, older]: Listing): ToolList {
  if (!older) return newer;
  const [one, other] = [fingerprintsOf(newer), fingerprintsOf(older)];
  if (areAlike(one, other)) return newer;
  const differences = printable(describeDifferences(toolDifferences(one, other)));
  throw new InvalidInput(`the MCP server serves other tools to clients that begin with initialize (${differences})`);
}
