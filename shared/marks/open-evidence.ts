import { parseEvidence } from "../proof/parse-envelope.ts";
import { parseJson } from "../text/parse-json.ts";
import type { Trust } from "../verifier/sources.ts";
import type { KindRules, Verified } from "./kind.ts";
import { verifyStatement } from "./verify-statement.ts";

export const MAX_EVIDENCE_BYTES = 2 * 1024 * 1024;

/** A saved proof of any kind, or a file in a kind's own format. Throws InvalidInput for anything else. */
export function openEvidence(bytes: Uint8Array, kinds: readonly KindRules[]): (trust: Trust) => Promise<Verified> {
  const own = kinds.map((kind) => kind.openFile?.(bytes)).find(Boolean);
  if (own) return own;
  const evidence = parseEvidence(parseJson(bytes));
  return (trust) => verifyStatement(evidence, trust, { kinds });
}
