import type { ToolDifference } from "./claim.ts";

export function describeDifference({ name, how }: Pick<ToolDifference, "name" | "how">): string {
  return `${how}: ${name?.slice(0, 128) ?? "the server's instructions"}`;
}

export function describeDifferences(differences: ToolDifference[], shown = 20): string {
  const more = differences.length > shown ? `, and ${differences.length - shown} more` : "";
  return `${differences.slice(0, shown).map(describeDifference).join(", ")}${more}`;
}
