// The STATEMENT_KEYS secret: `<Ed25519 seed>:<ML-DSA-65 seed>`, each 32 bytes in hex.
import { bytesToHex, hexToBytes, randomBytes } from "@noble/hashes/utils.js";
import { base64 } from "@scure/base";
import { type Algorithm, keyId, type SigningKey, signingKey } from "./algorithms.ts";
import type { PublicKey } from "./trust-root.ts";

export type StatementKeys = Record<Algorithm, SigningKey>;

export function generateStatementKeys(): string {
  return `${bytesToHex(randomBytes(32))}:${bytesToHex(randomBytes(32))}`;
}

export function openStatementKeys(secret: string): StatementKeys {
  return {
    Ed25519: signingKey("Ed25519", hexToBytes(secret.slice(0, 64))),
    "ML-DSA-65": signingKey("ML-DSA-65", hexToBytes(secret.slice(65))),
  };
}

export function publicKeysOf(keys: StatementKeys): PublicKey[] {
  return Object.values(keys).map(({ alg, publicKey }) => ({
    alg,
    kid: keyId(publicKey),
    publicKey: base64.encode(publicKey),
  }));
}
