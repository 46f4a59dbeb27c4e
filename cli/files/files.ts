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
import { InvalidInput, messageOf, Unavailable } from "../../shared/errors.ts";
import { parseJson } from "../../shared/text/parse-json.ts";

const MAX_FILE_BYTES = 2 * 1024 * 1024;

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
  return readFile(path, (bytes) => parse(parseJson(bytes)));
}

/** InvalidInput is about the content. A file that cannot be read at all is Unavailable. */
export function readFile<T>(path: string, parse: (bytes: Uint8Array) => T, maxBytes = MAX_FILE_BYTES): T {
  if (!existsSync(path)) throw new Unavailable(`there is no file ${path}`);
  if (statSync(path).isDirectory()) throw new Unavailable(`${path} is a folder, not a file`);
  if (statSync(path).size > maxBytes) throw new InvalidInput(`${path}: the file is over ${maxBytes / 2 ** 20} MiB`);
  const bytes = readFileSync(path);
  try {
    return parse(bytes);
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

export function isFolder(path: string): boolean {
  return existsSync(path) && statSync(path).isDirectory();
}
