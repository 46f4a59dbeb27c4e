import * as z from "zod";
import { hexSchema } from "../proof/field-schemas.ts";
import { SURFACES } from "./attestation.ts";

/** What a verifier relies on in an `attested` statement. The issuer may say more. */
export const attestedClaimsSchema = z.object({
  targetHash: hexSchema(32),
  surface: z.enum(SURFACES),
  score: z.int().min(0).max(100),
  basis: z.string(),
});
