import { createHash, type Hash } from "node:crypto";
import { appendFileSync, closeSync, existsSync, fsyncSync, openSync, renameSync, rmSync, truncateSync } from "node:fs";
import { type BackupHeader, type Chunk, type Rows, sizeOf } from "../../shared/backup/format.ts";
import { InvalidInput } from "../../shared/errors.ts";
import { IssuerClient } from "../../shared/verifier/issuer-client.ts";
import { writeAtomically } from "../files/files.ts";
import { dumpChain } from "../local/chain.ts";
import { callServer, findServer, type Server } from "../remote/server.ts";
import { type FileHeader, readBackup } from "../state/backup-file.ts";
import { keepMemoryFlat } from "../state/flat-memory.ts";
import { runningInstance } from "../state/instance-file.ts";
import { readLocalState } from "../state/local-state.ts";
import type { Command } from "../terminal/command.ts";
import { Rejected } from "../terminal/exit.ts";
import { type ServerOptions, withServerOptions } from "../terminal/options.ts";
import { report, warn } from "../terminal/print.ts";
import { progressBar } from "../terminal/progress-bar.ts";

interface Options extends ServerOptions {
  out?: string;
  freeze?: boolean;
  force?: boolean;
}

/** What the partial file has: rows by `<object> <table>`, and bundles under "bundles". */
interface Progress {
  header: FileHeader;
  hash: Hash;
  done: Map<string, number>;
}

export function defineBackup(command: Command): void {
  withServerOptions(command)
    .example("backup monday.backup --server https://marks.example")
    .option("--out <file>", "the same as the argument (default: proofmark.backup)")
    .option("--freeze", "stop the instance's writes FOR GOOD, so that the backup can continue the same log")
    .option("--force", "replace the file")
    .action((file: string | undefined, options: Options) => backup(file ?? options.out ?? "proofmark.backup", options));
}

async function backup(file: string, options: Options): Promise<void> {
  if (existsSync(file) && !options.force) throw new InvalidInput(`${file} exists; name another file, or add --force`);
  keepMemoryFlat();
  const server = await findServer(options);
  const partial = `${file}.partial`;
  const { header, hash, done } = (await resume(partial, server, options)) ?? (await begin(partial, server, options));

  const bar = progressBar("Saving", "rows", options);
  bar.start(
    sizeOf(header),
    [...done.values()].reduce((sum, count) => sum + count, 0),
  );
  try {
    for await (const chunk of missingChunks(server, header, done)) {
      const line = `${JSON.stringify(chunk)}\n`;
      appendFileSync(partial, line);
      hash.update(line);
      bar.increment("rows" in chunk ? chunk.rows.length : 1);
    }
  } finally {
    bar.stop();
  }
  const descriptor = openSync(partial, "a");
  appendFileSync(descriptor, `${JSON.stringify({ sha256: hash.digest("hex") })}\n`);
  fsyncSync(descriptor);
  closeSync(descriptor);
  renameSync(partial, file);
  await callServer(server, { method: "DELETE", path: `/api/admin/backups/${header.id}` }).catch(() =>
    warn("The snapshot stays on the server until the next backup."),
  );

  report(options, { file, id: header.id, frozen: header.frozen, rows: sizeOf(header) }, () => [
    `Saved ${header.root.log.origin} to ${file}. Keep it private: it holds e-mail addresses${header.local ? " and this local instance's keys" : ""}.`,
    header.frozen
      ? "The instance is frozen. Restore this file once, and the same log goes on."
      : "Restored, it goes on as a successor, under a new origin, log key and witness.",
  ]);
}

async function begin(partial: string, server: Server, { freeze = false }: Options): Promise<Progress> {
  // Before the freeze: it would be too late to find that the file cannot be written.
  writeAtomically(partial, "", { secret: true });
  const header: FileHeader = await callServer<BackupHeader>(server, {
    method: "POST",
    path: "/api/admin/backups",
    body: { freeze },
  });
  const instance = server.stateDir && (await runningInstance(server.stateDir));
  if (server.stateDir && instance)
    header.local = {
      state: readLocalState(server.stateDir),
      chain: (await dumpChain(instance.chainPort)).toString("base64"),
    };
  const line = `${JSON.stringify(header)}\n`;
  writeAtomically(partial, line, { secret: true });
  return { header, hash: createHash("sha256").update(line), done: new Map() };
}

async function resume(partial: string, server: Server, { freeze }: Options): Promise<Progress | null> {
  if (!existsSync(partial)) return null;
  const done = new Map<string, number>();
  const note = (chunk: Chunk) =>
    "rows" in chunk
      ? done.set(`${chunk.object} ${chunk.table}`, chunk.offset + chunk.rows.length)
      : done.set("bundles", chunk.bundle + 1);
  const read = await readBackup(partial, note).catch(() => null);
  const header = read?.header;
  if (read && header && !read.isComplete && (header.frozen || !freeze) && (await isStillThere(server, header))) {
    warn("Resuming an interrupted backup.");
    truncateSync(partial, read.bytes);
    return { header, hash: read.hash, done };
  }
  rmSync(partial);
  return null;
}

async function isStillThere(server: Server, { id, root }: BackupHeader): Promise<boolean> {
  if ((await new IssuerClient(server.url).trustRoot()).log.vkey !== root.log.vkey) return false;
  return callServer(server, { path: `/api/admin/backups/${id}/rows?object=LOG&table=head` }).then(
    () => true,
    (error: unknown) => (error instanceof Rejected && error.status === 410 ? false : Promise.reject(error)),
  );
}

async function* missingChunks(
  server: Server,
  { id, objects, bundles }: BackupHeader,
  done: Progress["done"],
): AsyncGenerator<Chunk> {
  for (const [object, { tables }] of Object.entries(objects)) {
    for (const { name: table, rows: total } of tables) {
      for (let offset = done.get(`${object} ${table}`) ?? 0; offset < total; ) {
        const chunk = await callServer<Rows>(server, {
          path: `/api/admin/backups/${id}/rows?object=${object}&table=${table}&offset=${offset}`,
        });
        if (chunk.rows.length === 0) throw new Error(`the server has fewer rows of ${table} than it said`);
        offset += chunk.rows.length;
        yield chunk;
      }
    }
  }
  for (let index = done.get("bundles") ?? 0; index < bundles; index++)
    yield await callServer<Chunk>(server, { path: `/api/admin/backups/${id}/bundles?index=${index}` });
}
