import { hexToBytes } from "@noble/hashes/utils.js";
import { base64 } from "@scure/base";
import * as z from "zod";
import { type BackupHeader, chunkSchema, headerSchema, MAX_CHUNK_BYTES } from "../../shared/backup/format.ts";
import { verifierKey } from "../../shared/log/note.ts";
import { signingKey } from "../../shared/proof/algorithms.ts";
import { logsOf } from "../../shared/proof/trust-root.ts";
import { Refusal } from "../http/refusal.ts";
import type { Route } from "../http/route.ts";
import { route } from "../http/route.ts";
import { bundleKey } from "../log/entry-store.ts";
import { installedKids } from "../log/installed-keys.ts";
import { logOf } from "../log/object.ts";
import type { Kind } from "../marks/kind.ts";
import type { Env } from "../settings/env.ts";
import { setting } from "../settings/settings.ts";
import { vaultOf } from "../store/lazy-object.ts";
import { STORED_FILES_TABLE, withoutFiles } from "../store/stored-files.ts";
import { vaultNamed, vaultsOf } from "./vaults.ts";

const step = { method: "post", access: "issuer", maxBodyBytes: MAX_CHUNK_BYTES } as const;
const EMPTY = { definitions: [], tables: [] };

export const restoreRoutes = (kinds: readonly Kind[]): Route[] => [
  route(
    {
      ...step,
      path: "/api/admin/restore/begin",
      summary: "Close an empty instance, for `proofmark restore`",
      body: headerSchema,
      reply: z.object({ isSuccessor: z.boolean(), isLoaded: z.boolean() }),
      statuses: {
        404: "The backup is of a later release",
        409: "The instance is not empty, or its settings could fork the log",
      },
    },
    async ({ env, body: header }) => {
      const isSuccessor = judgeSettings(env, header);
      const vaults = vaultsOf(env, kinds);
      const names = new Set([...vaults.keys(), ...Object.keys(header.objects)]);
      const fits = await Promise.all(
        [...names].map((name) => vaultNamed(vaults, name)).map((vault) => vault.canRestore(header.id)),
      );
      if (fits.includes(false)) throw new Refusal(409, "this instance is not empty");
      // The log opens first, and only once everything is loaded.
      const isLoaded = await vaultOf(env, logOf).hasRestored(header.id);
      if (!isLoaded)
        for (const [name, vault] of vaults) await vault.beginRestore(header.id, header.objects[name] ?? EMPTY);
      return { isSuccessor, isLoaded };
    },
  ),

  route(
    {
      ...step,
      path: "/api/admin/restore/load",
      summary: "Load one chunk of the backup",
      body: z.object({ id: headerSchema.shape.id, chunk: chunkSchema }),
      reply: z.object({ loaded: z.boolean() }),
      statuses: {
        404: "No such object or table",
        409: "That backup is not being restored, or the chunk is out of order",
      },
    },
    async ({ env, body: { id, chunk } }) => {
      const vault = "rows" in chunk ? vaultNamed(vaultsOf(env, kinds), chunk.object) : vaultOf(env, logOf);
      if ("rows" in chunk && chunk.table !== STORED_FILES_TABLE) await vault.load(id, chunk);
      else if ((await vault.mode()) !== "restoring") throw new Refusal(409, "no backup is being restored here");
      else if ("rows" in chunk) await vault.load(id, { ...chunk, rows: await withoutFiles(env, chunk.rows) });
      else await env.LOG_BUNDLES.put(bundleKey(chunk.bundle), base64.decode(chunk.bytes));
      return { loaded: true };
    },
  ),

  route(
    {
      ...step,
      path: "/api/admin/restore/finish",
      summary: "Check what was loaded, open the instance, and rebuild KV",
      body: headerSchema,
      reply: z.object({ isSuccessor: z.boolean() }),
      statuses: { 409: "Not everything is loaded, or the log has gone on elsewhere" },
    },
    async ({ env, body: header }) => {
      const isSuccessor = judgeSettings(env, header);
      const vaults = [...vaultsOf(env, kinds).values()];
      for (const vault of vaults) await vault.assertLoaded(header.id);
      for (const vault of vaults) await vault.finishRestore(header.id, { root: header.root, isSuccessor });
      return { isSuccessor };
    },
  ),
];

/** Whether this instance is the backup's successor. Only a frozen backup may go on under its own log key. */
function judgeSettings(env: Env, { root, frozen }: BackupHeader): boolean {
  const refuse = (cause: string) => new Refusal(409, cause);
  const same = (a: string, b: string) => a.toLowerCase() === b.toLowerCase();
  const { attestations, certificates } = root.chain.contracts;
  if (
    setting(env, "CHAIN_ID") !== root.chain.id ||
    !same(setting(env, "ATTESTATIONS_ADDRESS"), attestations) ||
    !same(setting(env, "CERTIFICATES_ADDRESS"), certificates)
  ) {
    throw refuse(
      "the backup is of another chain or other contracts: CHAIN_ID, ATTESTATIONS_ADDRESS and CERTIFICATES_ADDRESS must be its own",
    );
  }
  if (!installedKids(env).every((kid) => root.keys.some((key) => key.kid === kid && key.retiredAtIndex === null))) {
    throw refuse(
      "STATEMENT_KEYS are not those that were in use when the backup was taken; after a rotation, the earlier ones are under earlierStatementKeys in the deployment's key file",
    );
  }

  const { publicKey } = signingKey("Ed25519", hexToBytes(setting(env, "LOG_KEY")));
  const kept = logsOf(root).map(({ origin, vkey, witness }) => [
    origin === setting(env, "LOG_ORIGIN"),
    vkey === verifierKey(origin, publicKey),
    same(witness, setting(env, "WITNESS_ADDRESS")),
  ]);
  if (!kept.flat().includes(true)) return true;
  if (frozen && kept[0]?.every(Boolean)) return false;
  const why = frozen
    ? "keep all of them, or none"
    : "this backup was not frozen, so it may be behind a published checkpoint";
  throw refuse(
    `a successor needs a new LOG_ORIGIN, LOG_KEY and WITNESS_ADDRESS (${why}); \`proofmark deploy --successor\` makes them`,
  );
}
