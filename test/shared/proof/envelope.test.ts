import { createHash, createPublicKey, verify } from "node:crypto";
import * as ed25519 from "@noble/ed25519";
import { keccak256 } from "ethers";
import { expect, test } from "vitest";
import { verifySignature } from "../../../shared/proof/algorithms.ts";
import { canonicalBytes, canonicalJson } from "../../../shared/proof/canonical.ts";
import { envelopeBytes, envelopeId, signStatement } from "../../../shared/proof/envelope.ts";
import { parseEnvelope } from "../../../shared/proof/parse-envelope.ts";
import { parseJson } from "../../../shared/text/parse-json.ts";
import { keysNumbered, statementAbout } from "../../support/memory-log.ts";

const keys = keysNumbered(1);
const envelope = signStatement(statementAbout("shop.example", { kind: "domain" }), keys);

test.each([
  ['{"name": "Z\\u00fcrich \\u2713"}', '{"name":"Zürich ✓"}'],
  ['{"b": 0, "10": 0, "9": 0, "1": 0}', '{"1":0,"10":0,"9":0,"b":0}'],
  ["[1e-7, 0.000001, 80.0, -0, 1E21, 1e20]", "[1e-7,0.000001,80,0,1e+21,100000000000000000000]"],
  ['{"\\ufb33": 0, "\\ud83d\\ude00": 0}', '{"\u{1f600}":0,"\ufb33":0}'],
  ['{"toJSON": 1, "__proto__": {"b": 1, "a": 2}}', '{"__proto__":{"a":2,"b":1},"toJSON":1}'],
])("%s has the bytes that RFC 8785 gives it", (text, canonical) => {
  expect(Buffer.from(canonicalBytes(parseJson(text)))).toEqual(Buffer.from(canonical));
});

test("half a surrogate pair has no canonical form", () => {
  expect(() => canonicalJson({ name: "\ud83d" })).toThrow("no canonical form");
});

test("Node's own crypto accepts both signatures, and an id is keccak256 of the entry", () => {
  const jwks = {
    Ed25519: (x) => ({ kty: "OKP", crv: "Ed25519", x }),
    "ML-DSA-65": (pub) => ({ kty: "AKP", alg: "ML-DSA-65", pub }),
  };
  expect(envelope.signatures.map(({ alg }) => alg)).toEqual(Object.keys(jwks));
  for (const { alg, kid, sig } of envelope.signatures) {
    const raw = Buffer.from(keys[alg].publicKey);
    const key = createPublicKey({ format: "jwk", key: jwks[alg](raw.toString("base64url")) });
    expect(verify(null, canonicalBytes(envelope.statement), key, Buffer.from(sig, "base64"))).toBe(true);
    expect(kid).toBe(`0x${createHash("sha256").update(raw).digest("hex").slice(0, 16)}`);
  }
  expect(envelopeId(envelope)).toBe(keccak256(envelopeBytes(envelope)));
});

test("a small-order Ed25519 key, under which a lenient check passes any message, verifies nothing", () => {
  const identity = Uint8Array.of(1, ...new Uint8Array(31));
  const signature = Uint8Array.of(...identity, ...new Uint8Array(32));
  const message = Buffer.from("anything");
  expect(ed25519.verify(signature, message, identity, { zip215: true })).toBe(true);
  expect(verifySignature({ alg: "Ed25519", publicKey: identity, message, signature })).toBe(false);
});

test("an Ed25519 signature has no second form with the group's order added", () => {
  const message = Buffer.from("anything");
  const signature = Buffer.from(keys.Ed25519.sign(message));
  const s = BigInt(`0x${Buffer.from(signature.subarray(32)).reverse().toString("hex")}`) + ed25519.Point.CURVE().n;
  signature.set(Buffer.from(s.toString(16).padStart(64, "0"), "hex").reverse(), 32);
  expect(verifySignature({ ...keys.Ed25519, message, signature })).toBe(false);
});

test.each(["Ed25519", "ML-DSA-65"])("an %s signature of the wrong length is a no, not a crash", (alg) => {
  expect(verifySignature({ ...keys[alg], message: new Uint8Array(), signature: new Uint8Array(5) })).toBe(false);
});

const withStatement = (changes) => ({ ...envelope, statement: { ...envelope.statement, ...changes } });
const withSignature = (changes) => ({ ...envelope, signatures: [{ ...envelope.signatures[0], ...changes }] });

test.each([
  ["an unsigned member", { ...envelope, verified: true }, "verified"],
  ["a key of its own", withSignature({ publicKey: "AAAA" }), "publicKey"],
  ["an unknown algorithm", withSignature({ alg: "none" }), "signatures.0.alg"],
  ["a second spelling of base64", withSignature({ sig: "AB==" }), "must be base64"],
  ["a later version", withStatement({ v: 2 }), "statement.v"],
  ["over 32 KiB", withStatement({ claims: { text: "x".repeat(32 * 1024) } }), "over 32 KiB"],
])("an envelope with %s is refused", (_, value, cause) => {
  expect(() => parseEnvelope(value)).toThrow(cause);
});
