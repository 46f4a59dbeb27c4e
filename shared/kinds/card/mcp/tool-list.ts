import * as z from "zod";

export const LISTING_LIMITS = { tools: 500, pages: 100, bytes: 512 * 1024, depth: 64 };

/** A definition is kept as it was served, with every member. */
export const toolListSchema = z.object({
  tools: z.array(z.looseObject({ name: z.string() })).max(LISTING_LIMITS.tools),
  instructions: z.string().nullish(),
});
export type ToolList = z.infer<typeof toolListSchema>;
export type Tool = ToolList["tools"][number];

/** One for each era of the protocol that a server speaks. */
export type Listing = [ToolList, ...ToolList[]];
