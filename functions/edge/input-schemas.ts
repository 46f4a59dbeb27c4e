import * as z from "zod";
import { asHash } from "../../shared/hex.ts";
import { containsEmail } from "../../shared/text/normalize-email.ts";
import { isPrintable } from "../../shared/text/printable.ts";

export function lineSchema(maxLength: number) {
  return z
    .string()
    .trim()
    .min(1, "must not be empty")
    .max(maxLength, { error: `must be at most ${maxLength} characters`, abort: true })
    .refine(isPrintable, "must be one line without control characters");
}

/** Text that will be public, perhaps for good. */
export function publishedLineSchema(maxLength: number) {
  return lineSchema(maxLength).refine(
    (text) => !containsEmail(text),
    "is published, so it must not hold an e-mail address",
  );
}

export const hashSchema = z.string().transform((text, context) => {
  const hash = asHash(text);
  if (!hash) context.addIssue("must be 0x and 64 hex digits");
  return hash ?? z.NEVER;
});

/** A whole number in a query. An empty parameter counts as left out. */
export function queryNumberSchema({ min = 0, max = Number.MAX_SAFE_INTEGER } = {}) {
  const number = z
    .string()
    .regex(/^\d+$/, "must be a whole number")
    .transform(Number)
    .pipe(z.number().min(min).max(max));
  return z.preprocess((text) => text || undefined, number.optional());
}
