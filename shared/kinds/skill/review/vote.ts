import * as z from "zod";
import { countSchema } from "../../../proof/field-schemas.ts";
import { type Finding, findingSchema, worstFirst } from "../../../review/findings/finding.ts";

export const riskLevelSchema = z.enum(["LOW", "MEDIUM", "HIGH"]);

export const voteSchema = z.object({
  validator: z.string(),
  type: z.enum(["rules", "model"]),
  model: z.string().optional(),
  verdict: z.enum(["SAFE", "UNSAFE"]),
  findings: z.array(findingSchema),
});
export type Vote = z.infer<typeof voteSchema>;

export const sandboxSchema = z.object({
  riskLevel: riskLevelSchema,
  urls: z.array(z.string()),
  commands: z.array(z.string()),
  secrets: z.array(z.string()),
  files: z.array(z.string()),
  encodedBlobs: countSchema,
  linesWithInvisibleCharacters: countSchema,
});
export type SandboxSummary = z.infer<typeof sandboxSchema>;

/** `none` is a program that could not be read, and `data` any other file that no rule is for. */
export const readingSchema = z.enum(["prose", "code", "data", "none"]);
export type Reading = z.infer<typeof readingSchema>;

export function findingsOf(votes: Vote[]): Finding[] {
  return worstFirst(votes.flatMap(({ findings }) => findings));
}
