import type { Proof } from "../../shared/proof/envelope.ts";

/** In ASCII: every checkpoint has an em dash, which a Windows PowerShell redirect reads in the console's code page. */
export function proofResponse(proof: Proof): Response {
  const json = JSON.stringify(proof).replace(
    /[\u0080-\uffff]/g,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
  return new Response(json, { headers: { "Content-Type": "application/json" } });
}
