import * as z from "zod";
import { countSchema, hexSchema } from "../proof/field-schemas.ts";

export const markSchema = z.object({
  kind: z.string(),
  subject: z.string(),
  name: z.string(),
  status: z.string(),
  score: z.number().nullable(),
  issuedAt: countSchema.nullable(),
  statementId: hexSchema(32).nullable(),
  verifyUrl: z.string(),
});

/** What every kind reduces its record to. */
export type Mark = z.infer<typeof markSchema>;
