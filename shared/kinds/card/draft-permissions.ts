import type { ToolList } from "./mcp/tool-list.ts";
import type { Permissions, ToolRisk } from "./permissions.ts";
import { namesAShell } from "./shell-tools.ts";
import { understatedTools } from "./understated-tools.ts";

/** A first guess from the tools' own hints, where a missing hint is MCP's default. Secrets and retention have no hints. */
export function draftPermissions({
  tools,
}: ToolList): Pick<Permissions, "tools"> & { network: { mode: "open" | "none" } } {
  const hintsOf = (tool: ToolList["tools"][number]) => Object(tool.annotations) as Record<string, unknown>;
  const hinted = tools.map((tool) => {
    const { readOnlyHint, destructiveHint } = hintsOf(tool);
    const risk: ToolRisk = namesAShell(tool.name)
      ? "high"
      : readOnlyHint === true
        ? "low"
        : destructiveHint === false
          ? "medium"
          : "high";
    return { name: tool.name, risk };
  });
  const likely = new Map(
    understatedTools({ permissions: { tools: hinted } }).map(({ name, likely }) => [name, likely]),
  );
  return {
    network: { mode: tools.some((tool) => hintsOf(tool).openWorldHint !== false) ? "open" : "none" },
    tools: hinted.map(({ name, risk }) => ({ name, risk: likely.get(name) ?? risk })),
  };
}
