import { createHash } from "node:crypto";
import { createReadStream } from "node:fs";
import { pipeline } from "node:stream/promises";
import { SURFACES, type Surface } from "../shared/domains/attestation.ts";
import type { Lookup } from "../shared/domains/lookup.ts";
import { parseLookup } from "../shared/domains/target.ts";
import { asHash } from "../shared/hex.ts";
import { InvalidInput } from "../shared/invalid-input.ts";
import { AGENT_KINDS } from "../shared/marks/addresses.ts";
import { isFile } from "./files.ts";
import { choiceOption } from "./options.ts";

export const surfaceOption = () =>
  choiceOption("--surface <name>", "what the target is (default: by its form; a URL is its domain)", SURFACES);

export const kindOption = () =>
  choiceOption("--kind <name>", "the kind of mark (default: domain)", ["domain", ...AGENT_KINDS]);

/** With `--surface Document`, a file stands for its hash. It is read as a stream, and never sent. */
export async function resolveTarget(typed: string, surface?: Surface): Promise<string> {
  if (surface !== "Document" || /^sha256:/i.test(typed) || asHash(typed)) return typed;
  if (!isFile(typed)) throw new InvalidInput(`${typed} is neither a file nor sha256:<hex>`);
  const hash = createHash("sha256");
  await pipeline(createReadStream(typed), hash);
  return `sha256:${hash.digest("hex")}`;
}

export async function resolveLookup(typed: string, surface?: Surface): Promise<Lookup> {
  return parseLookup(await resolveTarget(typed, surface), surface);
}
