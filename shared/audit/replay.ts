import { base64 } from "@scure/base";
import * as z from "zod";
import { InvalidInput } from "../errors.ts";
import { Frontier } from "../log/frontier.ts";
import { leafHash, type nodeHash, nodesOf, sameHash } from "../log/merkle.ts";
import { type Envelope, envelopeBytes, type Statement } from "../proof/envelope.ts";
import { base64Schema, countSchema } from "../proof/field-schemas.ts";
import { parseEnvelope } from "../proof/parse-envelope.ts";
import type { TrustRoot } from "../proof/trust-root.ts";
import { parseJson } from "../text/parse-json.ts";
import { applyKeyStatement } from "../verifier/key-changes.ts";
import { checkKeys } from "../verifier/key-step.ts";
import type { Outcome } from "../verifier/outcome.ts";
import { checkSignatures } from "../verifier/signature-step.ts";
import { AuditFailure } from "./audit-failure.ts";

/** What an auditor remembers: a checkpoint that it trusts, and how far it has replayed the entries under it. */
export const auditStateSchema = z
  .object({
    version: z.literal(1),
    checkpoint: z.string(),
    size: countSchema,
    subtrees: z.array(base64Schema),
    /** The last sequence number of each `<kind> <subject>`. */
    sequences: z.array(z.tuple([z.string(), countSchema])),
    keyStatements: z.array(z.object({ event: z.string(), claims: z.record(z.string(), z.unknown()) })),
  })
  .refine(
    ({ size, subtrees }) => subtrees.length === nodesOf({ start: 0, end: size }).length,
    "its hashes do not fit its size",
  );
export type AuditState = z.infer<typeof auditStateSchema>;

/** Faster means than this portable code has. They change no result. */
export interface Shortcuts {
  leafHash: typeof leafHash;
  nodeHash: typeof nodeHash;
  /** The envelope, only if the entry is one, in canonical form and rightly signed. Null leaves the entry to the usual checks. */
  openSigned(entry: Uint8Array, root: TrustRoot): Envelope | null;
}

/** Checks entries in order. It follows key changes as it meets them, so a root pinned long ago still serves. */
export class Replay {
  readonly tree: Frontier;
  readonly #sequences: Map<string, number>;
  readonly #keyStatements: AuditState["keyStatements"];
  readonly #shortcuts: Shortcuts | undefined;
  #root: TrustRoot;

  constructor(pinned: TrustRoot, state: AuditState | null, shortcuts?: Shortcuts) {
    this.#shortcuts = shortcuts;
    this.tree = new Frontier(
      state?.size,
      state?.subtrees.map((hash) => base64.decode(hash)),
      shortcuts?.nodeHash,
    );
    this.#sequences = new Map(state?.sequences);
    this.#keyStatements = [...(state?.keyStatements ?? [])];
    this.#root = this.#keyStatements.reduce(applyKeyStatement, pinned);
  }

  append(entry: Uint8Array): Statement {
    const index = this.tree.size;
    this.tree.append((this.#shortcuts?.leafHash ?? leafHash)(entry));
    try {
      return this.#check(entry, index);
    } catch (error) {
      throw error instanceof InvalidInput
        ? new AuditFailure("entry", `entry ${index} is refused: ${error.message}`)
        : error;
    }
  }

  state(checkpoint: string): AuditState {
    return {
      version: 1,
      checkpoint,
      size: this.tree.size,
      subtrees: this.tree.subtrees.map((hash) => base64.encode(hash)),
      sequences: [...this.#sequences],
      keyStatements: this.#keyStatements,
    };
  }

  #check(entry: Uint8Array, index: number): Statement {
    const signed = this.#shortcuts?.openSigned(entry, this.#root);
    const envelope = signed ?? parseCanonical(entry);
    assertPassed(checkKeys(envelope, this.#root, index));
    if (!signed) assertPassed(checkSignatures(envelope, this.#root));

    const { kind, subject, sequence, event, claims } = envelope.statement;
    const key = `${kind} ${subject}`;
    const expected = (this.#sequences.get(key) ?? 0) + 1;
    if (sequence !== expected)
      throw new InvalidInput(`it is statement ${sequence} about ${subject}, but ${expected} was due`);
    this.#sequences.set(key, sequence);

    if (kind === "key") {
      this.#root = applyKeyStatement(this.#root, { event, claims });
      this.#keyStatements.push({ event, claims });
    }
    return envelope.statement;
  }
}

function parseCanonical(entry: Uint8Array): Envelope {
  const envelope = parseEnvelope(parseJson(entry));
  if (!sameHash(envelopeBytes(envelope), entry)) throw new InvalidInput("it is not in canonical form");
  return envelope;
}

function assertPassed({ result, detail }: Outcome): void {
  if (result !== "passed") throw new InvalidInput(detail);
}
