import { createHash } from "node:crypto";
import { createReadStream } from "node:fs";
import { pipeline } from "node:stream/promises";
import { InvalidInput } from "../../../shared/errors.ts";
import { asHash } from "../../../shared/hex.ts";
import { SURFACES, type Surface } from "../../../shared/kinds/domain/attestation.ts";
import type { Lookup } from "../../../shared/kinds/domain/lookup.ts";
import { lookupSubject } from "../../../shared/kinds/domain/lookup.ts";
import { isIdentifier, parseLookup, subjectsMatching } from "../../../shared/kinds/domain/target.ts";
import { isFile } from "../../files/files.ts";
import type { TypedSubjects } from "../../marks/kind.ts";
import { choiceOption } from "../../terminal/options.ts";

export const surfaceOption = () =>
  choiceOption("--surface <name>", "what the target is (default: by its form; a URL is its domain)", SURFACES);

export const typedTargets: TypedSubjects = {
  option: surfaceOption,
  resolve: async (typed, surface) => lookupSubject(await resolveLookup(typed, surface as Surface | undefined)),
  inLog: subjectsMatching,
};

/** With `--surface Document`, a file stands for its hash. It is read as a stream, and never sent. */
export async function resolveTarget(typed: string, surface?: Surface): Promise<string> {
  if (surface !== "Document" || /^sha256:/i.test(typed) || asHash(typed)) return typed;
  // Without a digit, it is likelier a mistyped file.
  if (!isFile(typed) && isIdentifier(typed) && /\d/.test(typed)) return typed;
  if (!isFile(typed))
    throw new InvalidInput(`${typed} is neither a file nor sha256:<hex>, nor an identifier such as INV-2026-001`);
  const hash = createHash("sha256");
  await pipeline(createReadStream(typed), hash);
  return `sha256:${hash.digest("hex")}`;
}

export async function resolveLookup(typed: string, surface?: Surface): Promise<Lookup> {
  return parseLookup(await resolveTarget(typed, surface), surface);
}
