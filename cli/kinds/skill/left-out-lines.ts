import type { Fault } from "../../../shared/kinds/skill/folder/paths.ts";

export function leftOutLines(leftOut: Fault[] = []): string[] {
  const lines = leftOut.slice(0, 50).map(({ path, cause }) => `  left out: ${path} (${cause})`);
  return leftOut.length > lines.length ? [...lines, `  left out: ${leftOut.length - lines.length} more`] : lines;
}
