import { BadReply, InvalidInput, Unavailable } from "../errors.ts";
import { openCheckpoint, predecessorOf } from "../log/checkpoint.ts";
import { sameHash, type TreeHead } from "../log/merkle.ts";
import { decodeBundle, TILE_WIDTH, type Tile, tilePath, tileWidthAt } from "../log/tiles.ts";
import type { Statement } from "../proof/envelope.ts";
import type { Sources } from "../verifier/sources.ts";
import { areConsistent } from "../verifier/tile-consistency.ts";
import { witnessedHead } from "../verifier/witness-step.ts";
import { AuditFailure } from "./audit-failure.ts";
import { type AuditState, Replay, type Shortcuts } from "./replay.ts";

export interface AuditListener {
  onStart(progress: { from: number; to: number }): void;
  /** It is not known to be under the checkpoint unless the audit passes. */
  onStatement(statement: Statement, index: number): void;
  onProgress(size: number): void;
  /** Now and then, once the entries so far are proved to be part of the checkpoint. An audit resumes from `state`. */
  onProved(state: AuditState): void;
}

interface AuditOptions {
  remembered: AuditState | null;
  fromStart: boolean;
  listener: AuditListener;
  shortcuts?: Shortcuts;
  proveIntervalMs?: number;
}

/** A proof takes a few tiles, and the state grows with the number of subjects. */
const PROVE_INTERVAL_MS = 10_000;
const BUNDLES_AHEAD = 4;

/**
 * Replays the log from `remembered`, or from its start. `witnessed` is an Unavailable if the chain could not be read;
 * everything else has then been checked all the same.
 */
export async function auditLog(
  sources: Sources,
  { remembered, fromStart, listener, shortcuts, proveIntervalMs = PROVE_INTERVAL_MS }: AuditOptions,
): Promise<{ head: TreeHead; witnessed: TreeHead | Unavailable; state: AuditState }> {
  // The chain first: a checkpoint fetched afterwards can only be as large or larger.
  const witnessed = await witnessedHead(sources).catch((error: unknown) => {
    if (error instanceof Unavailable) return error;
    throw error;
  });
  const checkpoint = await sources.issuer.checkpoint();
  const head = open(checkpoint, sources.root.log, "the log's checkpoint");
  const predecessor = remembered && predecessorOf(remembered.checkpoint, sources.root);
  const earlier =
    remembered && open(remembered.checkpoint, predecessor ?? sources.root.log, "the remembered checkpoint");
  // A successor says how much of the earlier log it has. What was audited beyond that cannot be resumed from.
  const isCutOff = predecessor && earlier && earlier.size > predecessor.size;
  if (earlier && !isCutOff) await assertExtends({ head, earlier, where: "at the last audit" }, sources);
  if (!(witnessed instanceof Unavailable))
    await assertExtends({ head, earlier: witnessed, where: "in the witness contract" }, sources);

  const replay = new Replay(sources.root, fromStart || isCutOff ? null : remembered, shortcuts);
  const state = () => replay.state(checkpoint);
  listener.onStart({ from: replay.tree.size, to: head.size });
  let provedAt = Date.now();
  for await (const entries of bundlesOf(sources, { first: replay.tree.size, size: head.size })) {
    for (const entry of entries) listener.onStatement(replay.append(entry), replay.tree.size - 1);
    listener.onProgress(replay.tree.size);
    if (Date.now() - provedAt < proveIntervalMs) continue;
    if (!(await areConsistent([replay.tree.head, head], sources.issuer)))
      throw new AuditFailure("root", `the first ${replay.tree.size} entries do not lead to the signed root`);
    listener.onProved(state());
    provedAt = Date.now();
  }
  if (!sameHash(replay.tree.head.root, head.root))
    throw new AuditFailure("root", "the entries do not lead to the signed root");
  return { head, witnessed, state: state() };
}

function open(checkpoint: string, log: { origin: string; vkey: string }, what: string): TreeHead {
  try {
    return openCheckpoint(checkpoint, log);
  } catch (error) {
    throw error instanceof InvalidInput
      ? new AuditFailure("checkpoint", `${what} is refused: ${error.message}`)
      : error;
  }
}

async function assertExtends(
  { head, earlier, where }: { head: TreeHead; earlier: TreeHead; where: string },
  { issuer }: Sources,
) {
  if (head.size < earlier.size) {
    throw new AuditFailure("rollback", `the log has ${head.size} entries, but had ${earlier.size} ${where}`);
  }
  if (!(await areConsistent([earlier, head], issuer))) {
    throw new AuditFailure("fork", `the log's first ${earlier.size} entries are not those ${where}`);
  }
}

/** The next few are fetched while one is checked. */
async function* bundlesOf(
  sources: Sources,
  { first, size }: { first: number; size: number },
): AsyncGenerator<Uint8Array[]> {
  const coming: Promise<Uint8Array[]>[] = [];
  for (let next = first; next < size || coming.length > 0; yield await (coming.shift() as Promise<Uint8Array[]>)) {
    for (; next < size && coming.length < BUNDLES_AHEAD; next += TILE_WIDTH - (next % TILE_WIDTH)) {
      coming.push(readEntries(sources, { first: next, size }));
      // It fails in its turn.
      coming.at(-1)?.catch(() => {});
    }
  }
}

/** The entries from `first` to the end of its bundle. */
async function readEntries(
  { issuer }: Sources,
  { first, size }: { first: number; size: number },
): Promise<Uint8Array[]> {
  const position = { level: "entries", index: Math.floor(first / TILE_WIDTH) } as const;
  const tile: Tile = { ...position, width: tileWidthAt(position, size) };
  const bundle = await issuer.tile(tile);
  if (!bundle)
    throw new AuditFailure("entry", `the log signs for ${size} entries, but does not serve ${tilePath(tile)}`);
  const entries = entriesIn(bundle, tile);
  if (entries.length < tile.width)
    throw new AuditFailure("entry", `${tilePath(tile)} is refused: it has ${entries.length} entries of ${tile.width}`);
  return entries.slice(first % TILE_WIDTH, tile.width);
}

/** What is not even of a bundle's form, as a maintenance page is not, convicts nobody. */
function entriesIn(bundle: Uint8Array, tile: Tile): Uint8Array[] {
  try {
    if (bundle.length === 0) throw new InvalidInput("it is empty");
    return decodeBundle(bundle);
  } catch (error) {
    throw error instanceof InvalidInput ? new BadReply(`${tilePath(tile)} is refused: ${error.message}`) : error;
  }
}
