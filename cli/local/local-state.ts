import { randomBytes } from "node:crypto";
import { existsSync } from "node:fs";
import { join } from "node:path";
import * as z from "zod";
import { hexSchema } from "../../shared/proof/field-schemas.ts";
import { generateStatementKeys } from "../../shared/proof/statement-keys.ts";
import { parseShape } from "../../shared/text/parse-shape.ts";
import { readJson, writeJson } from "../files.ts";

const stateSchema = z.looseObject({
  version: z.literal(1),
  logOrigin: z.string(),
  adminToken: z.string(),
  ownerKey: hexSchema(32),
  writerKey: hexSchema(32),
  logKey: z.string(),
  statementKeys: z.string(),
  demoSeeded: z.boolean(),
  demoPages: z.record(z.string(), z.string()).optional(),
  /** The API keys of the accounts that the CLI made here, by their names. */
  accountKeys: z.record(z.string(), z.string()).optional(),
});

/** What a local instance generates on its first run. */
export type LocalState = z.infer<typeof stateSchema>;

export const localStateFile = (dir: string) => join(dir, "secrets.json");

export function readLocalState(dir: string): LocalState {
  return readJson(localStateFile(dir), (value) =>
    parseShape(stateSchema, value, "a state file that this release can read"),
  );
}

export function updateLocalState(dir: string, changes: Partial<LocalState>): void {
  writeJson(localStateFile(dir), { ...readLocalState(dir), ...changes }, { secret: true });
}

export function createLocalState(dir: string, publicUrl: string): void {
  if (existsSync(localStateFile(dir))) return;
  const randomHex = () => randomBytes(32).toString("hex");
  const state: LocalState = {
    version: 1,
    logOrigin: `${new URL(publicUrl).host}/log`,
    adminToken: randomHex(),
    ownerKey: `0x${randomHex()}`,
    writerKey: `0x${randomHex()}`,
    logKey: randomHex(),
    statementKeys: generateStatementKeys(),
    demoSeeded: false,
  };
  writeJson(localStateFile(dir), state, { secret: true });
}
