import { existsSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { sizeOf } from "../../shared/backup/format.ts";
import { InvalidInput } from "../../shared/errors.ts";
import { IssuerClient } from "../../shared/verifier/issuer-client.ts";
import { isFile } from "../files/files.ts";
import { needFullPackage } from "../files/package-files.ts";
import { saveChainDump } from "../local/chain.ts";
import { fromEnvironment } from "../local/local-settings.ts";
import { withBriefInstance } from "../local/with-issuer.ts";
import type { CliKind } from "../marks/kind.ts";
import { callServer, findServer, type Server } from "../remote/server.ts";
import { type FileHeader, readBackup } from "../state/backup-file.ts";
import { readDeployment, writeDeployment } from "../state/deployment-file.ts";
import { keepMemoryFlat } from "../state/flat-memory.ts";
import { successorOf } from "../state/issuer-keys.ts";
import { localStateFile, readLocalState, updateLocalState, writeLocalState } from "../state/local-state.ts";
import { createStateDir, stateDir } from "../state/state-dir.ts";
import type { Command } from "../terminal/command.ts";
import { type ServerOptions, withServerOptions } from "../terminal/options.ts";
import { report } from "../terminal/print.ts";
import { progressBar } from "../terminal/progress-bar.ts";

const KV_WAIT_MS = 60_000;

interface Options extends ServerOptions {
  successor?: boolean;
}

export function defineRestore(command: Command, kinds: readonly CliKind[]): void {
  withServerOptions(command)
    .example("restore monday.backup --server https://marks.example")
    .option("--successor", "locally: go on as a successor even from a frozen backup")
    .action((file: string, options: Options) => restore(file, options, kinds));
}

async function restore(file: string, options: Options, kinds: readonly CliKind[]): Promise<void> {
  if (!options.server) needFullPackage("a local restore", "name a deployment with --server");
  if (!isFile(file)) throw new InvalidInput(`there is no file ${file}`);
  keepMemoryFlat();
  // All of it is checked before anything is touched.
  const { header, isComplete } = await readBackup(file, () => {});
  if (!header || !isComplete)
    throw new InvalidInput(`${file} is ${header ? "cut short; take the backup again" : "not a backup"}`);

  const load = async (server: Server) => ({
    ...(await loadInto(server, { file, header }, options)),
    waiting: await rebuiltKv(server, kinds),
  });
  const result = options.server ? await load(await findServer(options)) : await restoreLocally(header, options, load);
  const deployment = readDeployment();
  if (options.server && deployment?.logOrigin === result.origin)
    writeDeployment({ ...deployment, awaitsRestore: false });
  report(options, result, ({ isSuccessor, origin, waiting }) => [
    isSuccessor
      ? `Restored as ${origin}, the successor of ${header.root.log.origin}. Verifiers follow with \`proofmark trust pull\`.`
      : `Restored. The log ${origin} goes on.`,
    ...(waiting
      ? [`${waiting} tasks, which rebuild KV, are still waiting; \`proofmark doctor\` shows when they are done.`]
      : []),
    ...(options.server ? [] : ["Start it with `proofmark dev`."]),
  ]);
}

async function restoreLocally<T>(
  { id, local, frozen }: FileHeader,
  options: Options,
  load: (server: Server) => Promise<T>,
): Promise<T> {
  const dir = stateDir();
  if (!local)
    throw new InvalidInput(
      "this backup is of a deployment, whose keys it does not hold; name an empty one with --server",
    );
  if (!existsSync(localStateFile(dir))) {
    createStateDir(dir);
    await saveChainDump(dir, Buffer.from(local.chain, "base64"));
    const state =
      frozen && !options.successor
        ? local.state
        : successorOf(local.state, `http://localhost:${fromEnvironment().port}`);
    writeLocalState(dir, { ...state, demoSeeded: true, restoring: id });
  }
  if (readLocalState(dir).restoring !== id)
    throw new InvalidInput(`${dir} is not empty; set STATE_DIR to a new folder`);
  const result = await withBriefInstance({ overrides: { AWAIT_RESTORE: "true" } }, load);
  updateLocalState(dir, { restoring: undefined });
  return result;
}

async function loadInto(
  server: Server,
  { file, header: { local: _, ...header } }: { file: string; header: FileHeader },
  options: Options,
) {
  const step = <Reply>(name: string, body: object) =>
    callServer<Reply>(server, { method: "POST", path: `/api/admin/restore/${name}`, body });
  const { isSuccessor, isLoaded } = await step<{ isSuccessor: boolean; isLoaded: boolean }>("begin", header);
  if (!isLoaded) {
    const bar = progressBar("Loading", "rows", options);
    bar.start(sizeOf(header), 0);
    await readBackup(file, async (chunk) => {
      await step("load", { id: header.id, chunk });
      bar.increment("rows" in chunk ? chunk.rows.length : 1);
    }).finally(() => bar.stop());
  }
  await step("finish", header);
  return {
    isSuccessor,
    origin: (await new IssuerClient(server.url).trustRoot()).log.origin,
  };
}

/** Returns how many tasks are left when it stops waiting. */
async function rebuiltKv(server: Server, kinds: readonly CliKind[]): Promise<number> {
  for (const deadline = Date.now() + KV_WAIT_MS; ; await sleep(200)) {
    const { outboxes } = await callServer<{ outboxes: Record<string, { waiting: number }> }>(server, {
      path: "/api/admin/status",
    });
    const waiting = kinds.reduce(
      (sum, { rebuildingOutbox = "" }) => sum + (outboxes[rebuildingOutbox]?.waiting ?? 0),
      0,
    );
    if (waiting === 0 || Date.now() > deadline) return waiting;
  }
}
