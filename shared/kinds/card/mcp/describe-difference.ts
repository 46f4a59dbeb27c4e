import { inBrief } from "../../../text/in-brief.ts";
import type { ToolDifference } from "./claim.ts";

export function describeDifference({ name, how }: Pick<ToolDifference, "name" | "how">): string {
  return `${how}: ${name?.slice(0, 128) ?? "the server's instructions"}`;
}

export function describeDifferences(differences: ToolDifference[]): string {
  return inBrief(differences.map(describeDifference), 20);
}
