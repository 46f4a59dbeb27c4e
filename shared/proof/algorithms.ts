import * as ed25519 from "@noble/ed25519";
import { sha256, sha512 } from "@noble/hashes/sha2.js";
import { bytesToHex } from "@noble/hashes/utils.js";
import { ml_dsa65 } from "@noble/post-quantum/ml-dsa.js";
import type { Hex } from "../hex.ts";

ed25519.hashes.sha512 = sha512;

export const ALGORITHMS = ["Ed25519", "ML-DSA-65"] as const;
export type Algorithm = (typeof ALGORITHMS)[number];

export const PUBLIC_KEY_BYTES: Record<Algorithm, number> = { Ed25519: 32, "ML-DSA-65": 1952 };

export interface SigningKey {
  alg: Algorithm;
  publicKey: Uint8Array;
  sign(message: Uint8Array): Uint8Array;
}

/** Both algorithms expand a 32-byte seed. ML-DSA is pure: no context, no pre-hash. */
export function signingKey(alg: Algorithm, seed: Uint8Array): SigningKey {
  if (alg === "Ed25519") {
    return { alg, publicKey: ed25519.getPublicKey(seed), sign: (message) => ed25519.sign(message, seed) };
  }
  const { publicKey, secretKey } = ml_dsa65.keygen(seed);
  return { alg, publicKey, sign: (message) => ml_dsa65.sign(message, secretKey) };
}

export function verifySignature(signed: {
  alg: Algorithm;
  publicKey: Uint8Array;
  message: Uint8Array;
  signature: Uint8Array;
}): boolean {
  const { alg, publicKey, message, signature } = signed;
  try {
    // RFC 8032 rules. The default, ZIP 215, accepts small-order keys that verify any message.
    if (alg === "Ed25519") return ed25519.verify(signature, message, publicKey, { zip215: false });
    return ml_dsa65.verify(signature, message, publicKey);
  } catch {
    // The libraries throw on a wrong length.
    return false;
  }
}

/** kid = SHA-256(raw public key)[0..8] */
export function keyId(publicKey: Uint8Array): Hex {
  return `0x${bytesToHex(sha256(publicKey).subarray(0, 8))}`;
}
