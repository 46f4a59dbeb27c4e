import { base64 } from "@scure/base";
import * as z from "zod";
import { type BackupHeader, bundleSchema, headerSchema, rowsSchema } from "../../shared/backup/format.ts";
import { TILE_WIDTH } from "../../shared/log/tiles.ts";
import { queryNumberSchema } from "../../shared/text/input-schemas.ts";
import { nowSeconds } from "../../shared/time.ts";
import { Refusal } from "../http/refusal.ts";
import type { Route } from "../http/route.ts";
import { route } from "../http/route.ts";
import { logOf } from "../log/object.ts";
import type { Kind } from "../marks/kind.ts";
import type { Env } from "../settings/env.ts";
import type { Remote } from "../store/lazy-object.ts";
import { randomHex } from "../store/secrets.ts";
import { STORED_FILES_TABLE, withFiles } from "../store/stored-files.ts";
import type { Vault } from "../store/vault.ts";
import { vaultNamed, vaultsOf } from "./vaults.ts";

const params = z.object({ id: z.string().max(64) });

export const backupRoutes = (kinds: readonly Kind[]): Route[] => [
  route(
    {
      method: "post",
      path: "/api/admin/backups",
      summary: "Take a snapshot for `proofmark backup`; with freeze, stop this instance's writes for good first",
      access: "issuer",
      body: z.strictObject({ freeze: z.boolean() }),
      reply: headerSchema,
      statuses: { 201: "The backup's header" },
    },
    ({ env, body }) => snapshot(env, vaultsOf(env, kinds), body),
  ),

  route(
    {
      method: "get",
      path: "/api/admin/backups/:id/rows",
      summary: "The next rows of one of a snapshot's tables",
      access: "issuer",
      params,
      query: rowsSchema.pick({ object: true, table: true }).extend({ offset: queryNumberSchema() }),
      reply: rowsSchema,
      statuses: { 404: "No such object or table", 410: "The snapshot is gone" },
    },
    async ({ env, params: { id }, query: { object, table, offset = 0 } }) => {
      const rows = await vaultNamed(vaultsOf(env, kinds), object).read(id, { table, offset });
      return { object, table, offset, rows: table === STORED_FILES_TABLE ? await withFiles(env, rows) : rows };
    },
  ),

  route(
    {
      method: "get",
      path: "/api/admin/backups/:id/bundles",
      summary: "One of the log's full entry bundles",
      access: "issuer",
      params,
      query: z.object({ index: queryNumberSchema() }),
      reply: bundleSchema,
      statuses: { 404: "No such bundle" },
    },
    async ({ env, query: { index = 0 } }) => {
      const bytes = await logOf(env).tile({ level: "entries", index, width: TILE_WIDTH });
      if (!bytes) throw new Refusal(404, "the log has no such bundle");
      return { bundle: index, bytes: base64.encode(bytes) };
    },
  ),

  route(
    {
      method: "delete",
      path: "/api/admin/backups/:id",
      summary: "Free a snapshot's space",
      access: "issuer",
      params,
      reply: params,
    },
    async ({ env, params: { id } }) => {
      await Promise.all([...vaultsOf(env, kinds).values()].map((vault) => vault.dropSnapshot(id)));
      return { id };
    },
  ),
];

/**
 * While the log takes no entry, every new statement stays in its registry's outbox. So the snapshots, though taken
 * one after another, hold each statement that a registry knows of, and none that it does not.
 */
async function snapshot(
  env: Env,
  vaults: Map<string, Remote<Vault>>,
  { freeze }: { freeze: boolean },
): Promise<BackupHeader> {
  const id = randomHex(12);
  const log = logOf(env);
  await log.hold(id);
  try {
    if (freeze) for (const vault of vaults.values()) await vault.freeze();
    const modes = await Promise.all([...vaults.values()].map((vault) => vault.mode()));
    const objects: BackupHeader["objects"] = {};
    for (const [name, vault] of vaults) objects[name] = await vault.snapshot(id);
    const root = await log.trustRoot();
    await log.assertHeld(id);

    const rowsOf = (table: string) => objects.LOG?.tables.find(({ name }) => name === table)?.rows ?? 0;
    const bundles = (rowsOf("entries") - rowsOf("bodies")) / TILE_WIDTH;
    return {
      format: "proofmark-backup",
      version: 1,
      id,
      createdAt: nowSeconds(),
      frozen: modes.every((mode) => mode === "frozen"),
      root,
      objects,
      bundles,
    };
  } finally {
    await log.release(id);
  }
}
