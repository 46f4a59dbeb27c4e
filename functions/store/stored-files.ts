// Files that are too large for a registry live in R2. The registry keeps their keys, which is how a backup finds them.
import { base64 } from "@scure/base";
import type { Cell } from "../../shared/backup/format.ts";
import { Unavailable } from "../../shared/errors.ts";
import { withDeadline } from "../outbound/waiting.ts";
import type { Env } from "../settings/env.ts";
import type { Database } from "./database.ts";
import { randomHex } from "./secrets.ts";

export const STORED_FILES_TABLE = "stored_files";

const R2 = { ms: 30_000, what: "the file store" };
const objectName = (key: string) => `files/${key}`;

export class StoredFiles {
  readonly #db: Database;

  constructor(db: Database) {
    db.migrate(STORED_FILES_TABLE, [`CREATE TABLE ${STORED_FILES_TABLE} (key TEXT PRIMARY KEY)`]);
    this.#db = db;
  }

  add(key: string): void {
    this.#db.write(`INSERT INTO ${STORED_FILES_TABLE} VALUES (?)`, key);
  }

  has(key: string): boolean {
    return this.#db.value(`SELECT 1 FROM ${STORED_FILES_TABLE} WHERE key = ?`, key) !== null;
  }

  remove(key: string): void {
    this.#db.write(`DELETE FROM ${STORED_FILES_TABLE} WHERE key = ?`, key);
  }
}

/** Returns its key. */
export async function putFile(env: Env, bytes: Uint8Array, key = randomHex(16)): Promise<string> {
  await answered(env.LOG_BUNDLES.put(objectName(key), bytes));
  return key;
}

export async function openFile(env: Env, key: string): Promise<R2ObjectBody> {
  const file = await answered(env.LOG_BUNDLES.get(objectName(key)));
  if (!file) throw new Unavailable("the file store has lost a file; restore it from a backup");
  return file;
}

export function deleteFile(env: Env, key: string): Promise<void> {
  return answered(env.LOG_BUNDLES.delete(objectName(key)));
}

/** In a backup, each row comes alone and has its file as a last cell, which is null if it was deleted meanwhile. */
export async function withFiles(env: Env, [row]: Cell[][]): Promise<Cell[][]> {
  if (!row) return [];
  const file = await answered(env.LOG_BUNDLES.get(objectName(String(row[0]))));
  return [[...row, file && { b: base64.encode(await file.bytes()) }]];
}

/** Stores the files of a backup's rows, and returns the rows without them. */
export async function withoutFiles(env: Env, rows: Cell[][]): Promise<Cell[][]> {
  for (const [key, file] of rows)
    if (file && typeof file === "object") await putFile(env, base64.decode(file.b), String(key));
  return rows.map((row) => row.slice(0, 1));
}

function answered<T>(work: Promise<T>): Promise<T> {
  return withDeadline(work, R2).catch((cause: unknown) => {
    throw new Unavailable(`${R2.what} did not answer`, { cause });
  });
}
