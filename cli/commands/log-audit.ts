import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { AuditFailure } from "../../shared/audit/audit-failure.ts";
import { type AuditListener, auditLog } from "../../shared/audit/audit-log.ts";
import { type AuditState, auditStateSchema } from "../../shared/audit/replay.ts";
import { messageOf, Unavailable } from "../../shared/errors.ts";
import type { Statement } from "../../shared/proof/envelope.ts";
import type { TrustRoot } from "../../shared/proof/trust-root.ts";
import { parseShape } from "../../shared/text/parse-shape.ts";
import { formatTime } from "../../shared/time.ts";
import { writeAtomically } from "../files/files.ts";
import { nodeShortcuts } from "../marks/audit-shortcuts.ts";
import type { CliKind } from "../marks/kind.ts";
import {
  DEFAULT_TRUST_DIR,
  pinnedRoot,
  sourcesFor,
  type TrustOptions,
  trustRootFile,
  withTrustOptions,
} from "../remote/trust.ts";
import { createStateDir, stateDir } from "../state/state-dir.ts";
import type { Command } from "../terminal/command.ts";
import { EXIT } from "../terminal/exit.ts";
import { serverCommand } from "../terminal/options.ts";
import { print, printJson } from "../terminal/print.ts";
import { progressBar } from "../terminal/progress-bar.ts";

interface Options extends TrustOptions {
  watch?: string;
  full?: boolean;
}

export function defineLogAudit(log: Command, kinds: readonly CliKind[]): void {
  withTrustOptions(serverCommand(log, "audit"))
    .description("replay the log, resuming from the last audit; exits 1 on a fork, a rollback or a bad entry")
    .example("log audit --watch shop.example")
    .option("--watch <subject>", "list all that was said about one subject (replays from the start)")
    .option("--full", "replay from the start")
    .action((options: Options) => audit(options, kinds));
}

async function audit(options: Options, kinds: readonly CliKind[]): Promise<void> {
  try {
    await replayAndReport(options, kinds);
  } catch (error) {
    if (!(error instanceof AuditFailure)) {
      // A script that asked for JSON gets it whatever happens.
      if (options.json) printJson({ result: "could not check", error: messageOf(error) });
      throw error;
    }
    process.exitCode = EXIT.no;
    if (options.json) printJson({ result: "failed", check: error.check, error: error.message });
    else print(`Audit FAILED (${error.check}): ${error.message}`);
  }
}

async function replayAndReport(options: Options, kinds: readonly CliKind[]): Promise<void> {
  const pinned = pinnedRoot(options);
  const sources = await sourcesFor(options, pinned);
  const file = pinned
    ? join(dirname(trustRootFile(options.trustRoot ?? DEFAULT_TRUST_DIR)), "audit.json")
    : unpinnedFile(sources.root);
  const save = (state: AuditState) => writeAtomically(file, JSON.stringify(state));

  const { watch = "" } = options;
  const readers = watch ? await Promise.all(kinds.map((kind) => kind.loadSubjects?.())) : [];
  const subjects = readers.flatMap((reader) => reader?.inLog(watch) ?? watch.trim());
  const watched: (Statement & { index: number })[] = [];
  const bar = progressBar("Replaying", "entries", options);
  let resumedAt = 0;
  const listener: AuditListener = {
    onStart({ from, to }) {
      resumedAt = from;
      if (from < to) bar.start(to, from);
    },
    onStatement(statement, index) {
      if (subjects.includes(statement.subject)) watched.push({ index, ...statement });
    },
    onProgress: (size) => bar.update(size),
    onProved: save,
  };

  const fromStart = Boolean(options.full || options.watch);
  const { head, witnessed, state } = await auditLog(sources, {
    remembered: readState(file),
    fromStart,
    listener,
    shortcuts: nodeShortcuts(),
  }).finally(() => bar.stop());
  save(state);
  const witnessedSize = witnessed instanceof Unavailable ? null : witnessed.size;
  process.exitCode = witnessedSize === null ? EXIT.unknown : EXIT.yes;
  if (options.json) {
    const result = witnessedSize === null ? "could not check" : "passed";
    return printJson({ result, size: head.size, resumedAt, witnessedSize, ...(options.watch && { watched }) });
  }
  print(
    `${head.size} entries of ${sources.root.log.origin} lead to the signed root${resumedAt ? ` (resumed at entry ${resumedAt})` : ""}.`,
    witnessed instanceof Unavailable
      ? `The witness was not checked: ${witnessed.message}.`
      : `The witness on the chain agrees with the first ${witnessed.size}. Audit passed.`,
  );
  if (options.watch) print("", `Statements about ${options.watch}: ${watched.length}`, ...watched.map(describe));
}

/** Without a pin, each log key has a memory of its own. */
function unpinnedFile({ log }: TrustRoot): string {
  createStateDir(stateDir());
  return join(stateDir(), "audits", `${log.vkey.replace(/\W/g, "_").slice(-120)}.json`);
}

// Not through readJson: this file grows with the number of subjects.
function readState(file: string): AuditState | null {
  if (!existsSync(file)) return null;
  try {
    return parseShape(auditStateSchema, JSON.parse(readFileSync(file, "utf8")), "an audit state");
  } catch (error) {
    throw new Error(`${file}: ${messageOf(error)}`);
  }
}

function describe({ index, issuedAt, kind, event, claims }: Statement & { index: number }): string {
  const gist = ["score", "reason"].flatMap((name) => (name in claims ? [`${name}: ${String(claims[name])}`] : []));
  return `  entry ${index}  ${formatTime(issuedAt)}  ${kind} ${event}  ${gist.join(", ")}`;
}
