// An audit with Node's own cryptography. It only ever says yes, and what it passes over gets the portable checks.
import { createHash, createPublicKey, type KeyObject, verify } from "node:crypto";
import type { Shortcuts } from "../../shared/audit/replay.ts";
import { type Algorithm, verifySignature } from "../../shared/proof/algorithms.ts";
import { type Envelope, MAX_ENVELOPE_BYTES, requiredAlgorithms } from "../../shared/proof/envelope.ts";
import { statementSchema } from "../../shared/proof/parse-envelope.ts";
import type { PublicKey, TrustRoot } from "../../shared/proof/trust-root.ts";
import { MAX_DEPTH } from "../../shared/text/parse-json.ts";
import { findKey } from "../../shared/verifier/key-step.ts";

/** What stands before a raw public key in its DER form. */
const KEY_PREFIXES: Record<Algorithm, string> = {
  Ed25519: "302a300506032b6570032100",
  "ML-DSA-65": "308207b2300b0609608648016503040312038207a100",
};
const LEAF_PREFIX = Buffer.of(0);
const utf8 = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

type Signed = { message: Uint8Array; signature: Uint8Array };

export function nodeShortcuts(): Shortcuts {
  const verifiers = new WeakMap<PublicKey, (signed: Signed) => boolean>();
  const isSignedBy = (key: PublicKey, signed: Signed) => {
    if (!verifiers.has(key)) verifiers.set(key, verifierOf(key));
    return verifiers.get(key)?.(signed) === true;
  };
  return {
    leafHash: (entry) => createHash("sha256").update(LEAF_PREFIX).update(entry).digest(),
    openSigned(entry, root) {
      try {
        return entry.length <= MAX_ENVELOPE_BYTES ? open(entry, root, isSignedBy) : null;
      } catch {
        return null;
      }
    },
  };
}

/** The canonical form is `{"signatures":[…],"statement":…}`, so the signed bytes are the end of the entry. */
function open(entry: Uint8Array, root: TrustRoot, isSignedBy: (key: PublicKey, signed: Signed) => boolean) {
  const text = utf8.decode(entry);
  const { signatures, statement } = JSON.parse(text) as Envelope;
  const required = requiredAlgorithms(statement.kind);
  const signers = required.map((alg, position) => {
    const { kid, sig } = signatures[position] as Envelope["signatures"][number];
    const [key, signature] = [findKey(root, { alg, kid }), Buffer.from(sig, "base64")];
    return { key, signature, json: `{"alg":"${alg}","kid":"${key?.kid}","sig":"${signature.toString("base64")}"}` };
  });
  const start = `{"signatures":[${signers.map(({ json }) => json).join()}],"statement":`;
  // JSON.stringify writes values as RFC 8785 does, but for a lone surrogate, and keeps the order of the keys.
  if (text !== `${start}${JSON.stringify(statement)}}` || text.includes("\\ud", start.length)) return null;
  if (!isInOrder(statement, 2) || !statementSchema.safeParse(statement).success) return null;
  const message = entry.subarray(start.length, -1);
  return signers.every(({ key, signature }) => key && isSignedBy(key, { message, signature }))
    ? { signatures, statement }
    : null;
}

function isInOrder(value: unknown, depth: number): boolean {
  if (typeof value !== "object" || value === null) return true;
  if (depth > MAX_DEPTH) return false;
  if (Array.isArray(value)) return value.every((item) => isInOrder(item, depth + 1));
  let last: string | undefined;
  for (const key in value) {
    if ((last !== undefined && key <= last) || !isInOrder((value as Record<string, unknown>)[key], depth + 1))
      return false;
    last = key;
  }
  return true;
}

/** OpenSSL accepts weak Ed25519 keys that the portable code refuses, so a key's first signature has to pass both. */
function verifierOf({ alg, publicKey: encoded }: PublicKey): (signed: Signed) => boolean {
  const publicKey = Buffer.from(encoded, "base64");
  const key = nativeKey(alg, publicKey);
  let isSound = false;
  return (signed) => {
    if (key && isSound) return verify(null, signed.message, key, signed.signature);
    isSound = verifySignature({ alg, publicKey, ...signed });
    return isSound;
  };
}

/** Null for ML-DSA before Node 24.6. */
export function nativeKey(alg: Algorithm, publicKey: Uint8Array): KeyObject | null {
  try {
    return createPublicKey({
      key: Buffer.concat([Buffer.from(KEY_PREFIXES[alg], "hex"), publicKey]),
      format: "der",
      type: "spki",
    });
  } catch {
    return null;
  }
}
