import * as fc from "fast-check";

/** `npm run faults` is the long run. */
export const IS_LONG = import.meta.env.MODE === "long";
const SEED = Number(process.env.FAULT_SEED || 1);
if (!Number.isSafeInteger(SEED)) throw new Error("FAULT_SEED must be a whole number");

/** fast-check's parameters: so many runs, or ten times as many in the long run. */
export const runs = (quick) => ({ seed: SEED, numRuns: IS_LONG ? 10 * quick : quick });

/** Unbiased values that depend on the seed and on `label` alone. */
export function sample(label, arbitrary, numRuns) {
  const seed = [...label].reduce((hash, character) => (hash * 31 + character.codePointAt(0)) | 0, SEED);
  return fc.sample(fc.noBias(arbitrary), { seed, numRuns });
}
