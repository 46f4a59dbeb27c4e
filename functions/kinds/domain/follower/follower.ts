import { numberToHex, toEventSelector } from "viem/utils";
import type { Contract } from "../../../../shared/chain/contract-call.ts";
import type { Rpc } from "../../../../shared/chain/rpc.ts";
import { messageOf, Unavailable } from "../../../../shared/errors.ts";
import type { Hex } from "../../../../shared/hex.ts";
import type { Attestation } from "../../../../shared/kinds/domain/attestation.ts";
import { readLatest } from "../../../../shared/kinds/domain/attestation-contract.ts";
import { rpcOf } from "../../../chain/connection.ts";
import { type Header, headerOf, readLogs, servesLogs, widestRange } from "../../../chain/logs.ts";
import { logProblem } from "../../../http/log-problem.ts";
import { backoffMs } from "../../../outbound/waiting.ts";
import type { Env } from "../../../settings/env.ts";
import { setting } from "../../../settings/settings.ts";
import type { Database } from "../../../store/database.ts";
import { randomHex } from "../../../store/secrets.ts";
import type { CopyStore, Point, Progress, RoundNotes, Scan } from "./copy-store.ts";
import { sourceOf, writeHeartbeat } from "./heartbeat.ts";

const RPC_TIMEOUT_MS = 8000;
const REVOKED = toEventSelector("Revoked(bytes32,bytes32,string)");
/** A node that lags leaves the newest blocks' events out without a word, so they are asked for again this long. */
const RESCAN_MS = 120_000;
/** So many heads in a row below the last one are a shorter chain, and no longer a node that lags. */
const LOW_HEADS = 3;
const CALLS_A_ROUND = 50;
/** After so many in a row, the provider may have dropped the logs that are next. */
const FAILURES_BEFORE_PROBE = 3;
// A node may keep the state of only 128 blocks. The object has six connections, and KV needs some.
const READS = { aRound: 200, atOnce: 4 };
// KV takes one write a second for each key.
const HEARTBEAT_PAUSE_MS = 1000;

interface Context {
  env: Env;
  db: Database;
  copies: CopyStore;
  /** All that the registry has a value in KV for. */
  knownTargets(): Iterable<{ hash: Hex }>;
  /** Runs the change, and has the values of the targets that it returns written. Resolves with whether KV took them soon. */
  publish(change: () => { hash: Hex; isEnded: boolean }[]): Promise<boolean>;
  wakeAt(time: number): void;
}

/** Keeps a copy of each target's record on the chain. An event only says which target to read again. */
export class Follower {
  readonly #context: Context;
  readonly #notes: RoundNotes;
  #isRunning = false;
  #beatAt = 0;

  constructor(context: Context) {
    this.#context = context;
    this.#notes = context.copies.lastRound() ?? {
      startedAt: 0,
      hasMore: true,
      failures: 0,
      problem: null,
      lowHeads: 0,
      logRange: widestRange(),
      heartbeatAt: null,
    };
  }

  /** Starts a round if one is due, and does not wait for it. Returns when to call again. */
  tick(): number {
    if (!this.#isRunning && Date.now() >= this.#nextAt()) void this.#run();
    return this.#isRunning ? Date.now() + this.#intervalMs() : this.#nextAt();
  }

  /** `heartbeatAt` is null before the first. */
  status() {
    const { heartbeatAt, problem } = this.#notes;
    return { heartbeatAt, problem, unread: this.#context.copies.count("unread") };
  }

  #intervalMs(): number {
    return setting(this.#context.env, "FOLLOW_INTERVAL_SECONDS") * 1000;
  }

  #nextAt(): number {
    const { startedAt, hasMore, failures } = this.#notes;
    return startedAt + (failures ? backoffMs(failures, this.#intervalMs()) : hasMore ? 0 : this.#intervalMs());
  }

  async #run(): Promise<void> {
    const { db, copies, wakeAt } = this.#context;
    const notes = this.#notes;
    this.#isRunning = true;
    notes.startedAt = Date.now();
    try {
      Object.assign(notes, { hasMore: !(await this.#round()), failures: 0, problem: null });
    } catch (error) {
      if (messageOf(error) !== notes.problem) logProblem("following_failed", error);
      Object.assign(notes, { failures: notes.failures + 1, problem: messageOf(error) });
    }
    this.#isRunning = false;
    if (db.mode === "frozen" || db.mode === "restoring") return;
    copies.saveRound(notes);
    wakeAt(this.#nextAt());
  }

  /** False where there is more to do at once. */
  async #round(): Promise<boolean> {
    const { env, copies } = this.#context;
    const contract = { rpc: this.#rpc(), address: setting(env, "ATTESTATIONS_ADDRESS") };
    const at = Date.now();
    const head = await headerOf(contract.rpc, "latest");
    const earlier = copies.progress();
    if (earlier && head.number < earlier.scanned.block && ++this.#notes.lowHeads < LOW_HEADS) return true;
    this.#notes.lowHeads = 0;

    const resumed = earlier && (await this.#leadsTo(head, earlier, contract)) && earlier;
    const progress = await this.#scan(resumed || (await this.#begin(head, contract)), { head, at }, contract);
    if (!progress) return false;
    try {
      return await this.#read(head, progress.scanned, contract);
    } finally {
      await this.#beat(progress);
    }
  }

  /** A restore may begin while a round waits for a node, and its tables are then no longer the follower's. */
  #rpc(): Rpc {
    const { env, db } = this.#context;
    const rpc = rpcOf(env, RPC_TIMEOUT_MS);
    return (...call) =>
      rpc(...call).then((answer) =>
        db.mode === "restoring" ? Promise.reject(new Unavailable("a restore has begun")) : answer,
      );
  }

  /** Not after a reorganization of settled blocks, nor where catching up cannot be done, or takes more calls than reading every target. */
  async #leadsTo(head: Header, { source, settled, unfinished }: Progress, contract: Contract): Promise<boolean> {
    const { env, copies } = this.#context;
    if (source !== sourceOf(env) || head.number < settled.number) return false;
    const [next, deepest] = [unfinished?.from ?? settled.number + 1, head.number - setting(env, "REORG_DEPTH_BLOCKS")];
    const calls = (deepest - next) / this.#notes.logRange.blocks;
    if (calls > 10 * CALLS_A_ROUND && calls > copies.count("all", Math.ceil(calls))) return false;
    const mayBeDropped = this.#notes.failures >= FAILURES_BEFORE_PROBE && next < deepest;
    if (mayBeDropped && !(await servesLogs(contract, next)) && (await servesLogs(contract, deepest))) return false;
    return (await headerOf(contract.rpc, settled.number)).hash === settled.hash;
  }

  /** A new run needs no history: each target is read from the chain until it has a copy of this run. */
  async #begin(head: Header, { rpc }: Contract): Promise<Progress> {
    const { env, db, copies, knownTargets } = this.#context;
    const settled = await headerOf(rpc, Math.max(0, head.number - setting(env, "REORG_DEPTH_BLOCKS")));
    return db.transaction(() => {
      copies.endRun();
      for (const { hash } of knownTargets()) copies.want(hash);
      const [scanned, ripening] = [
        { block: settled.number, at: 0 },
        { block: head.number, at: Date.now() },
      ];
      return copies.save({ source: sourceOf(env), run: randomHex(8), settled, scanned, ripening });
    });
  }

  /** Every block that is not settled, again in each round. Null where it has stopped short of the head. */
  async #scan(
    progress: Progress,
    { head, at }: { head: Header; at: number },
    contract: Contract,
  ): Promise<Progress | null> {
    const { env, db, copies } = this.#context;
    const deepest = head.number - setting(env, "REORG_DEPTH_BLOCKS");
    const { scanned: rightUntil, ripening } = progress;
    const scan = progress.unfinished ?? (await this.#newScan(progress, { deepest, at }, contract));

    for (let from = scan.from, calls = 1; from <= head.number; calls++) {
      const { to, logs } = await readLogs(contract, { from, last: head.number, range: this.#notes.logRange });
      const events = logs.flatMap(({ id, block, topics: [name, targetHash, artifactHash] }) =>
        // The contract's other events, about its writer, have fewer topics.
        targetHash && artifactHash ? { id, block, targetHash, isRevocation: name === REVOKED } : [],
      );
      db.transaction(() => {
        copies.noteEvents(events, { from, to, rightUntil });
        // The newest blocks are always asked about in the round that vouches for them.
        if (to < deepest) copies.save({ ...progress, unfinished: { ...scan, from: to + 1 } });
      });
      if (calls >= CALLS_A_ROUND && to < deepest) return null;
      from = to + 1;
    }
    const scanned = { block: head.number, at };
    return db.transaction(() => {
      copies.noteEvents([], { from: head.number + 1, to: Number.MAX_SAFE_INTEGER, rightUntil });
      const [settled, unfinished] = [scan.settles, undefined];
      return copies.save({ ...progress, settled, scanned, ripening: scan.isRipe ? scanned : ripening, unfinished });
    });
  }

  async #newScan(
    { settled, ripening }: Progress,
    { deepest, at }: { deepest: number; at: number },
    { rpc }: Contract,
  ): Promise<Scan> {
    const isRipe = at - ripening.at >= RESCAN_MS;
    const toSettle = Math.min(ripening.block, deepest);
    // Its hash is taken before its events, so that a reorganization in between shows in the next round.
    const settles = isRipe && toSettle > settled.number ? await headerOf(rpc, toSettle) : settled;
    return { from: settled.number + 1, isRipe, settles };
  }

  /** At the scanned head, so that no copy is of a block whose events are unknown. False where more are waiting. */
  async #read(head: Header, readAt: Point, contract: Contract): Promise<boolean> {
    const { copies, publish } = this.#context;
    const waiting = copies.toRead(READS.aRound);
    if (waiting.length === 0) return true;
    const isLast = waiting.length < READS.aRound;
    const found = new Map<Hex, Attestation | null>();
    const readOn = async () => {
      for (let hash = waiting.shift(); hash; hash = waiting.shift())
        found.set(hash, await readLatest({ ...contract, block: numberToHex(head.number) }, hash));
    };
    const readers = await Promise.allSettled(Array.from({ length: READS.atOnce }, readOn));
    if ((await headerOf(contract.rpc, head.number)).hash !== head.hash)
      throw new Unavailable("the chain was reorganized while it was read");

    const isTaken = await publish(() =>
      [...found].flatMap(([hash, attestation]) => {
        const isEnded = ends(copies.copyOf(hash), attestation);
        return copies.setCopy(hash, attestation, { isEnded, readAt }) ? { hash, isEnded } : [];
      }),
    );
    for (const reader of readers) if (reader.status === "rejected") throw reader.reason;
    return isLast || !isTaken;
  }

  async #beat({ source, run, scanned }: Progress): Promise<void> {
    const { env, copies } = this.#context;
    await scheduler.wait(Math.max(0, this.#beatAt + HEARTBEAT_PAUSE_MS - Date.now()));
    const point = copies.writtenUntil(scanned);
    this.#beatAt = Date.now();
    await writeHeartbeat(env, { source, run, ...point, revoked: copies.listed() });
    this.#notes.heartbeatAt = point.at;
  }
}

/** Whether what stood is revoked, or was undone by a reorganization. */
function ends(before: Attestation | null | undefined, now: Attestation | null): boolean {
  if (!before || before.revoked) return false;
  return !now || now.revoked || (now.artifactHash !== before.artifactHash && now.attestedAt <= before.attestedAt);
}
