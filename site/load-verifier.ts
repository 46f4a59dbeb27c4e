import type { AgentKind } from "../shared/marks/addresses.ts";

/** The cryptography, which no verdict waits for. */
export async function loadVerifier() {
  await import("./no-eval.ts");
  return import("./verifier.ts");
}

/** Checks the newest statement about a mark, and that it signs what the page shows: `shown`, by the names of its claims. */
export async function checkShown(mark: { kind: AgentKind; subject: string }, shown: Record<string, unknown>) {
  return (await loadVerifier()).checkMark(mark, shown);
}
