// An audit with Node's own cryptography. It only ever says yes, and what it passes over gets the portable checks.
import crypto, { createPublicKey, type KeyObject, verify } from "node:crypto";
import type { Shortcuts } from "../../shared/audit/replay.ts";
import type { Hex } from "../../shared/hex.ts";
import { type Algorithm, verifySignature } from "../../shared/proof/algorithms.ts";
import { type Envelope, MAX_ENVELOPE_BYTES, requiredAlgorithms } from "../../shared/proof/envelope.ts";
import type { PublicKey, TrustRoot } from "../../shared/proof/trust-root.ts";
import { MAX_DEPTH } from "../../shared/text/parse-json.ts";
import { findKey } from "../../shared/verifier/key-step.ts";

/** What stands before a raw public key in its DER form. */
const KEY_PREFIXES: Record<Algorithm, string> = {
  Ed25519: "302a300506032b6570032100",
  "ML-DSA-65": "308207b2300b0609608648016503040312038207a100",
};
const STATEMENT_START = Buffer.from('"}],"statement":');
const SIGNATURE = /^(\{"signatures":\[|)\{"alg":"([\w-]+)","kid":"(\w+)","sig":"(.*)$/s;
const CLOSING_BRACE = 0x7d;
const utf8 = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

type Signed = { message: Uint8Array; signature: Uint8Array };

export function nodeShortcuts(): Shortcuts {
  const verifiers = new WeakMap<PublicKey, (signed: Signed) => boolean>();
  const isSignedBy = (key: PublicKey, signed: Signed) => {
    if (!verifiers.has(key)) verifiers.set(key, verifierOf(key));
    return verifiers.get(key)?.(signed) === true;
  };
  return {
    leafHash: (entry) => prefixedHash(0, entry),
    nodeHash: (left, right) => prefixedHash(1, left, right),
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
  const bytes = Buffer.from(entry.buffer, entry.byteOffset, entry.length);
  const split = bytes.indexOf(STATEMENT_START);
  if (split < 0 || bytes.at(-1) !== CLOSING_BRACE) return null;
  const message = bytes.subarray(split + STATEMENT_START.length, -1);
  const text = utf8.decode(message);
  const statement = JSON.parse(text) as Envelope["statement"];
  // JSON.stringify writes values as RFC 8785 does, but for a lone surrogate, and keeps the order of the keys.
  if (text !== JSON.stringify(statement) || text.includes("\\ud") || !isInOrder(statement, 2)) return null;
  if (!isStatement(statement)) return null;

  const parts = bytes.toString("latin1", 0, split).split('"},');
  const required = requiredAlgorithms(statement.kind);
  if (parts.length !== required.length) return null;
  const signatures: Envelope["signatures"] = [];
  for (const [position, alg] of required.entries()) {
    const [, before, named, kid = "", sig = ""] = SIGNATURE.exec(parts[position] as string) ?? [];
    if (before !== (position ? "" : '{"signatures":[') || named !== alg) return null;
    const [key, signature] = [findKey(root, { alg, kid: kid as Hex }), Buffer.from(sig, "base64")];
    if (!key || signature.toString("base64") !== sig || !isSignedBy(key, { message, signature })) return null;
    signatures.push({ alg, kid: key.kid, sig });
  }
  return { signatures, statement };
}

// A tile gives an entry two bytes for its length.
const scratch = Buffer.alloc(1 + 0xffff);

/** SHA-256(prefix ‖ parts). Before Node 20.12 there is no `hash`, which saves making an object for each. */
function prefixedHash(prefix: number, ...parts: Uint8Array[]): Uint8Array {
  let length = scratch.writeUInt8(prefix);
  for (const part of parts) {
    scratch.set(part, length);
    length += part.length;
  }
  const input = scratch.subarray(0, length);
  // As text, since a new Buffer of its own costs more than the hash.
  const digest = crypto.hash?.("sha256", input, "binary") ?? crypto.createHash("sha256").update(input).digest("binary");
  return Buffer.from(digest, "latin1");
}

/** By hand, as the schema would take a tenth of all that is no signature. */
function isStatement(statement: Envelope["statement"]): boolean {
  const { v, issuer, kind, event, subject, sequence, issuedAt, claims } = statement;
  return (
    Object.keys(statement).length === 8 &&
    v === 1 &&
    [issuer, kind, event, subject].every((text) => typeof text === "string") &&
    [sequence - 1, issuedAt].every((count) => count >= 0) &&
    [sequence, issuedAt].every(Number.isSafeInteger) &&
    claims?.constructor === Object
  );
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
