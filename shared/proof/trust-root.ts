// The trust root, `/.well-known/proofmark.json`: everything a verifier pins.
import { sha256 } from "@noble/hashes/sha2.js";
import { bytesToHex } from "@noble/hashes/utils.js";
import { base64 } from "@scure/base";
import * as z from "zod";
import { parseShape } from "../text/parse-shape.ts";
import { ALGORITHMS, keyId, PUBLIC_KEY_BYTES } from "./algorithms.ts";
import { canonicalBytes } from "./canonical.ts";
import { base64Schema, countSchema, hexSchema } from "./field-schemas.ts";

const httpUrlSchema = z.url({ protocol: /^https?$/ });

export const publicKeySchema = z
  .object({ alg: z.enum(ALGORITHMS), kid: hexSchema(8), publicKey: base64Schema })
  .refine(({ alg, kid, publicKey }) => {
    const raw = base64.decode(publicKey);
    return raw.length === PUBLIC_KEY_BYTES[alg] && keyId(raw) === kid;
  }, "the public key does not match its algorithm and kid");

export const trustRootSchema = z.object({
  name: z.string(),
  keys: z.array(publicKeySchema.safeExtend({ retiredAtIndex: countSchema.nullable() })).min(1),
  log: z.object({ origin: z.string(), vkey: z.string(), url: httpUrlSchema }),
  chain: z.object({
    id: z.int().positive(),
    rpcUrl: httpUrlSchema,
    contracts: z.object({ attestations: hexSchema(20), certificates: hexSchema(20), witness: hexSchema(20) }),
  }),
  /** The logs that this one succeeds, oldest first. Its first `size` entries are that log's. */
  predecessors: z
    .array(z.object({ origin: z.string(), vkey: z.string(), witness: hexSchema(20), size: countSchema }))
    .optional(),
});

export type PublicKey = z.infer<typeof publicKeySchema>;
export type TrustRoot = z.infer<typeof trustRootSchema>;

export function parseTrustRoot(value: unknown): TrustRoot {
  return parseShape(trustRootSchema, value, "a trust root");
}

/** The present log, then the earlier ones. */
export function logsOf({ log, chain, predecessors = [] }: Omit<TrustRoot, "keys">) {
  return [{ origin: log.origin, vkey: log.vkey, witness: chain.contracts.witness }, ...predecessors];
}

/** For comparing two copies of a trust root by eye. */
export function fingerprintOf(root: TrustRoot): string {
  return `sha256:${bytesToHex(sha256(canonicalBytes(root)))}`;
}
