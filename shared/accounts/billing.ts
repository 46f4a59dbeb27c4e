import * as z from "zod";

/** Both lists are empty where the issuer takes no payments. */
export const offerSchema = z.object({ plans: z.array(z.string()), licenses: z.array(z.string()) });
export type Offer = z.infer<typeof offerSchema>;
