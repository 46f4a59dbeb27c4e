import { InvalidInput } from "../../../errors.ts";
import { printable } from "../../../text/printable.ts";
import { failed, passed } from "../../../verifier/outcome.ts";
import type { Findings } from "../../../verifier/report.ts";
import type { Fingerprints, McpClaim, ToolDifference } from "./claim.ts";
import { describeDifferences } from "./describe-difference.ts";
import { areAlike, fingerprintsOf, toolDifferences } from "./fingerprints.ts";
import type { Listing, ToolList } from "./tool-list.ts";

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

/** The list that is not as signed, if either is not. */
export function listAgainst(signed: Fingerprints | undefined, listing: Listing): ToolList {
  return listing.find((list) => signed && !areAlike(signed, fingerprintsOf(list))) ?? listing[0];
}

/** Or a card would hold for only some clients. */
export function agreedList([newer, older]: Listing): ToolList {
  if (!older || areAlike(fingerprintsOf(newer), fingerprintsOf(older))) return newer;
  const differences = printable(describeDifferences(toolDifferences(fingerprintsOf(newer), fingerprintsOf(older))));
  throw new InvalidInput(`the MCP server serves other tools to clients that begin with initialize (${differences})`);
}
