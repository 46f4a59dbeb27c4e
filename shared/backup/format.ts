// A backup is JSON Lines: a header, then chunks of rows and the log's bundles, then the SHA-256 of all lines before.
// The header has each object's own table definitions and schema versions, so a later release migrates it on opening.
import * as z from "zod";
import { countSchema } from "../proof/field-schemas.ts";
import { type TrustRoot, trustRootSchema } from "../proof/trust-root.ts";

export const MAX_CHUNK_BYTES = 16 * 1024 * 1024;

const name = z.string().regex(/^\w{1,64}$/);
/** A blob is `{b: <base64>}`. */
const cellSchema = z.union([z.string(), z.number(), z.null(), z.object({ b: z.base64() })]);
export type Cell = z.infer<typeof cellSchema>;

const layoutSchema = z.object({
  definitions: z.array(z.string()),
  tables: z.array(z.object({ name, columns: z.array(name), rows: countSchema })),
});
export type Layout = z.infer<typeof layoutSchema>;

export const headerSchema = z.object({
  format: z.literal("proofmark-backup"),
  version: z.literal(1, "this release reads version 1 only"),
  id: name,
  createdAt: countSchema,
  /** The source took no write after it. */
  frozen: z.boolean(),
  root: trustRootSchema,
  objects: z.record(name, layoutSchema),
  /** How many entry bundles were in R2. */
  bundles: countSchema,
});
export type BackupHeader = z.infer<typeof headerSchema>;

export const rowsSchema = z.object({
  object: name,
  table: name,
  offset: countSchema,
  rows: z.array(z.array(cellSchema)),
});
export type Rows = z.infer<typeof rowsSchema>;

export const bundleSchema = z.object({ bundle: countSchema, bytes: z.base64() });
export const chunkSchema = z.union([rowsSchema, bundleSchema]);
export type Chunk = z.infer<typeof chunkSchema>;

export interface RestoredBackup {
  root: TrustRoot;
  isSuccessor: boolean;
}

/** Rows and bundles, for a progress bar. */
export function sizeOf({ objects, bundles }: BackupHeader): number {
  return Object.values(objects)
    .flatMap(({ tables }) => tables)
    .reduce((total, { rows }) => total + rows, bundles);
}
