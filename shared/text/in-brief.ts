export function inBrief(items: string[], shown = 5): string {
  return `${items.slice(0, shown).join(", ")}${items.length > shown ? `, and ${items.length - shown} more` : ""}`;
}
