import * as z from "zod";
import { parseShape } from "../text/parse-shape.ts";
import { ALGORITHMS } from "./algorithms.ts";
import { type Envelope, type Evidence, envelopeBytes, type Proof } from "./envelope.ts";
import { base64Schema, countSchema, hexSchema } from "./field-schemas.ts";

export const envelopeSchema = z.strictObject({
  statement: z.strictObject({
    v: z.literal(1),
    issuer: z.string(),
    kind: z.string(),
    event: z.string(),
    subject: z.string(),
    sequence: z.int().positive(),
    issuedAt: countSchema,
    claims: z.record(z.string(), z.unknown()),
  }),
  signatures: z.array(z.strictObject({ alg: z.enum(ALGORITHMS), kid: hexSchema(8), sig: base64Schema })).max(8),
});

const inclusionSchema = z.object({
  index: countSchema,
  hashes: z.array(base64Schema).max(64),
  checkpoint: z.string().max(64 * 1024),
});

export const proofSchema = envelopeSchema.extend({ log: inclusionSchema });

export const evidenceSchema = envelopeSchema.extend({ log: inclusionSchema.optional() });

export function parseEnvelope(value: unknown): Envelope {
  return checked(envelopeSchema, value, "an envelope");
}

export function parseProof(value: unknown): Proof {
  return checked(proofSchema, value, "a proof");
}

/** A proof, or an envelope saved without its place in the log. */
export function parseEvidence(value: unknown): Evidence {
  return checked(evidenceSchema, value, "a proof");
}

// Returns the input itself: the parser's copy could drop a member that the signature has to cover.
function checked<T extends Envelope>(schema: z.ZodType<T>, value: unknown, what: string): T {
  parseShape(schema, value, what);
  envelopeBytes(value as T);
  return value as T;
}
