import * as z from "zod";
import { AGENT_KINDS } from "./addresses.ts";

export const heldMarkSchema = z.object({
  kind: z.enum(AGENT_KINDS),
  subject: z.string(),
  name: z.string(),
  status: z.string(),
});

/** A line in a holder's list of its marks. */
export type HeldMark = z.infer<typeof heldMarkSchema>;
