import {
  closeSync,
  existsSync,
  fsyncSync,
  mkdirSync,
  openSync,
  readFileSync,
  renameSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { dirname } from "node:path";
import { InvalidInput } from "../shared/invalid-input.ts";
import { messageOf } from "../shared/message-of.ts";
import { parseJson } from "../shared/text/parse-json.ts";

const MAX_JSON_BYTES = 2 * 1024 * 1024;

/** All or nothing, even under a kill. */
export function writeAtomically(path: string, content: string | Uint8Array, { secret = false } = {}): void {
  mkdirSync(dirname(path), { recursive: true });
  const draft = `${path}.tmp`;
  const file = openSync(draft, "w", secret ? 0o600 : 0o644);
  try {
    writeFileSync(file, content);
    fsyncSync(file);
  } finally {
    closeSync(file);
  }
  renameSync(draft, path);
}

export function writeJson(path: string, value: unknown, options?: { secret: boolean }): void {
  writeAtomically(path, `${JSON.stringify(value, null, 2)}\n`, options);
}

/** A JSON file as people save it, checked by `parse`. Errors name the file. */
export function readJson<T>(path: string, parse: (value: unknown) => T): T {
  if (statSync(path).size > MAX_JSON_BYTES) throw new InvalidInput(`${path}: the file is over 2 MiB`);
  const bytes = readFileSync(path);
  try {
    return parse(parseJson(bytes));
  } catch (error) {
    throw new InvalidInput(`${path}: ${messageOf(error)}`);
  }
}

export function readJsonIfPresent<T>(path: string, parse: (value: unknown) => T): T | null {
  return existsSync(path) ? readJson(path, parse) : null;
}

export function isFile(path: string): boolean {
  return existsSync(path) && statSync(path).isFile();
}
