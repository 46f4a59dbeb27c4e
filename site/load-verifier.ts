/** The cryptography, which no verdict waits for. */
export async function loadVerifier() {
  await import("./no-eval.ts");
  return import("./verifier.ts");
}
