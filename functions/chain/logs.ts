// What a follower asks of a node.
import { numberToHex } from "viem/utils";
import type { Contract } from "../../shared/chain/contract-call.ts";
import { type Rpc, resultOf, toQuantity } from "../../shared/chain/rpc.ts";
import { BadReply, Unavailable } from "../../shared/errors.ts";
import { asHash, type Hex } from "../../shared/hex.ts";

const MAX_RANGE_BLOCKS = 2000;
const WIDEN_AFTER_ANSWERS = 50;
/** An outage or a rate limit looks the same, and must not leave a range that takes many more calls. */
const LEAST_FOR_TIMEOUTS = 100;
/** Rates are limited by the second. */
const RATE_PAUSE_MS = 1100;

export interface Header {
  number: number;
  hash: Hex;
}

export interface Log {
  /** Another in each block that a reorganization puts it in. */
  id: string;
  block: number;
  topics: Hex[];
}

export function headerOf(rpc: Rpc, block: number | "latest"): Promise<Header> {
  return rpc("eth_getBlockByNumber", [block === "latest" ? block : numberToHex(block), false], (reply) => {
    const found = resultOf(reply) as { number?: unknown; hash?: unknown } | null;
    if (found === null) throw new Unavailable("the node has not come to that block");
    const header = { number: Number(toQuantity(found.number)), hash: hashIn(found.hash) };
    if (block !== "latest" && header.number !== block) throw new BadReply("another block than was asked for");
    return header;
  });
}

/** Providers cap the blocks or the results of `eth_getLogs`, from 5 blocks up, and agree on no error for it. So the range is found by trial. */
export interface LogRange {
  blocks: number;
  answers: number;
  /** The widest that has been answered. */
  served: number;
}

export const widestRange = (): LogRange => ({ blocks: MAX_RANGE_BLOCKS, answers: 0, served: 1 });

/** The logs of as many of these blocks as one call gives, of which `to` is the last. It adjusts `range`. */
export async function readLogs(
  contract: Contract,
  { from, last, range }: { from: number; last: number; range: LogRange },
): Promise<{ to: number; logs: Log[] }> {
  for (let hasPaused = false; ; ) {
    const to = Math.min(last, from + range.blocks - 1);
    try {
      const logs = await logsOf(contract, { from, to });
      range.served = Math.max(range.served, to - from + 1);
      if (++range.answers % WIDEN_AFTER_ANSWERS === 0) range.blocks = Math.min(MAX_RANGE_BLOCKS, 2 * range.blocks);
      return { to, logs };
    } catch (error) {
      if (!hasPaused && to - from < range.served) {
        hasPaused = true;
        await scheduler.wait(RATE_PAUSE_MS);
        continue;
      }
      if (to === from) {
        // The width was not the cause, so nothing has been learned.
        Object.assign(range, widestRange());
        throw error;
      }
      // A wide range can also time out, and is then not tried again at once.
      const isRefusal = error instanceof BadReply;
      range.blocks = Math.max(
        Math.ceil((isRefusal ? to - from + 1 : range.blocks) / 2),
        isRefusal ? 1 : Math.min(range.blocks, LEAST_FOR_TIMEOUTS),
      );
      if (!isRefusal) throw error;
    }
  }
}

/** False where the provider refuses even this one block, as one does that keeps only recent logs. */
export function servesLogs(contract: Contract, block: number): Promise<boolean> {
  return logsOf(contract, { from: block, to: block }).then(
    () => true,
    (error: unknown) => (error instanceof BadReply ? false : Promise.reject(error)),
  );
}

function logsOf({ rpc, address }: Contract, { from, to }: { from: number; to: number }): Promise<Log[]> {
  return rpc("eth_getLogs", [{ address, fromBlock: numberToHex(from), toBlock: numberToHex(to) }], (reply) => {
    if (!("result" in reply) || !Array.isArray(reply.result)) throw new BadReply("eth_getLogs was refused");
    return (reply.result as Record<string, unknown>[])
      .filter(({ removed }) => removed !== true)
      .map(({ blockNumber, blockHash, logIndex, topics }) => {
        const block = Number(toQuantity(blockNumber));
        if (block < from || block > to) throw new BadReply("a log of another block");
        return { id: `${hashIn(blockHash)} ${toQuantity(logIndex)}`, block, topics: (topics as unknown[]).map(hashIn) };
      });
  });
}

function hashIn(value: unknown): Hex {
  const hash = asHash(String(value));
  if (!hash) throw new BadReply("a malformed hash");
  return hash;
}
