import { existsSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import type { Command } from "commander";
import { sizeOf } from "../../shared/backup/format.ts";
import { InvalidInput } from "../../shared/invalid-input.ts";
import { IssuerClient } from "../../shared/proof/issuer-client.ts";
import { type FileHeader, readBackup } from "../backup-file.ts";
import { readDeployment, writeDeployment } from "../deploy/deployment-file.ts";
import { isFile } from "../files.ts";
import { successorOf } from "../issuer-keys.ts";
import { saveChainDump } from "../local/chain.ts";
import { fromEnvironment } from "../local/local-settings.ts";
import { localStateFile, readLocalState, updateLocalState, writeLocalState } from "../local/local-state.ts";
import { createStateDir, stateDir } from "../local/state-dir.ts";
import { withBriefInstance } from "../local/with-issuer.ts";
import { type ServerOptions, serverCommand } from "../options.ts";
import { progressBar } from "../progress-bar.ts";
import { callServer, findServer, type Server } from "../server.ts";
import { report } from "../terminal.ts";

const KV_WAIT_MS = 60_000;

interface Options extends ServerOptions {
  successor?: boolean;
}

export function addRestore(program: Command): void {
  serverCommand(program, "restore <file>")
    .description("load a backup into an empty deployment (--server), or into a new local state folder (issuer)")
    .option("--successor", "locally: go on as a successor even from a frozen backup")
    .action(restore);
}

async function restore(file: string, options: Options): Promise<void> {
  if (!isFile(file)) throw new InvalidInput(`there is no file ${file}`);
  // All of it is checked before anything is touched.
  const { header, isComplete } = await readBackup(file, () => {});
  if (!header || !isComplete)
    throw new InvalidInput(`${file} is ${header ? "cut short; take the backup again" : "not a backup"}`);

  const load = (server: Server) => loadInto(server, { file, header }, options);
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
    waiting: await rebuiltKv(server),
  };
}

/** Returns how many tasks are left when it stops waiting. */
async function rebuiltKv(server: Server): Promise<number> {
  for (const deadline = Date.now() + KV_WAIT_MS; ; await sleep(200)) {
    const { waiting } = (
      await callServer<{ outboxes: { domains: { waiting: number } } }>(server, { path: "/api/admin/status" })
    ).outboxes.domains;
    if (waiting === 0 || Date.now() > deadline) return waiting;
  }
}
