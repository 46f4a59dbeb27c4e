// The entry `proofmark-client/verify`.

import { checkMark, checkProof } from "./verifier.ts";
import type { MarkName, ProofOptions, VerifyOptions, VerifyReport } from "./verify-options.ts";

export type { MarkName, ProofOptions, VerifyOptions, VerifyReport };

/** What `proofmark verify --json` prints for this mark. It never throws: an outage is "could not check". */
export async function verifyMark(mark: MarkName, options: VerifyOptions): Promise<VerifyReport> {
  return (await checkMark(mark, options)).report;
}

/** The same for a saved proof, a Trust Card or its badge: parsed, or as the text or the bytes of its file. */
export async function verifyProof(proof: unknown, options: ProofOptions): Promise<VerifyReport> {
  return (await checkProof(proof, options)).report;
}
