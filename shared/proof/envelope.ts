// An envelope is `{statement, signatures}`. Each signature covers the RFC 8785 form of the statement.
// Its id is keccak256 of its own RFC 8785 form, which is also the log entry. A proof adds `log`.
import { keccak_256 } from "@noble/hashes/sha3.js";
import { bytesToHex } from "@noble/hashes/utils.js";
import { base64 } from "@scure/base";
import { InvalidInput } from "../errors.ts";
import type { Hex } from "../hex.ts";
import { type Algorithm, keyId } from "./algorithms.ts";
import { canonicalBytes } from "./canonical.ts";
import type { StatementKeys } from "./statement-keys.ts";

export const MAX_ENVELOPE_BYTES = 32 * 1024;

export interface Statement {
  v: 1;
  issuer: string;
  kind: string;
  event: string;
  subject: string;
  sequence: number;
  issuedAt: number;
  claims: Record<string, unknown>;
}

export interface Envelope {
  statement: Statement;
  signatures: { alg: Algorithm; kid: Hex; sig: string }[];
}

export interface Inclusion {
  index: number;
  hashes: string[];
  checkpoint: string;
}

export interface Proof extends Envelope {
  log: Inclusion;
}

/** A proof, or an envelope without its place in the log. */
export type Evidence = Envelope & { log?: Inclusion };

/** Key statements are post-quantum too, or breaking Ed25519 would be enough to swap the ML-DSA key. */
export function requiredAlgorithms(kind: string): Algorithm[] {
  return kind === "domain" || kind === "key" ? ["Ed25519", "ML-DSA-65"] : ["Ed25519"];
}

export function signStatement(statement: Statement, keys: StatementKeys): Envelope {
  const message = canonicalBytes(statement);
  const signatures = requiredAlgorithms(statement.kind).map((alg) => ({
    alg,
    kid: keyId(keys[alg].publicKey),
    sig: base64.encode(keys[alg].sign(message)),
  }));
  return { statement, signatures };
}

export function envelopeBytes({ statement, signatures }: Envelope): Uint8Array {
  const bytes = canonicalBytes({ statement, signatures });
  if (bytes.length > MAX_ENVELOPE_BYTES) throw new InvalidInput("the statement is over 32 KiB");
  return bytes;
}

export function envelopeId(envelope: Envelope): Hex {
  return entryId(envelopeBytes(envelope));
}

export function entryId(bytes: Uint8Array): Hex {
  return `0x${bytesToHex(keccak_256(bytes))}`;
}
