import { toFunctionSelector } from "viem/utils";
import { BadReply } from "../errors.ts";
import type { Hex } from "../hex.ts";
import { quantityOf, type Rpc, type RpcReply, resultOf } from "./rpc.ts";

export interface Contract {
  rpc: Rpc;
  address: Hex;
  /** The block to read it at, where that is not the latest. */
  block?: Hex;
}

export function callContract<T>(
  { rpc, address, block }: Contract,
  data: Hex,
  interpret: (reply: RpcReply) => T,
): Promise<T> {
  return rpc("eth_call", [{ to: address, data }, block ?? "latest"], interpret);
}

export function returnedData(reply: RpcReply): Hex {
  const data = resultOf(reply);
  if (data === "0x") throw new BadReply("no contract at that address; is it the right chain?");
  if (typeof data !== "string" || !data.startsWith("0x")) throw new BadReply("a malformed result");
  return data as Hex;
}

/**
 * Whether a call reverted with the custom error `name()`. Nodes put the selector in `data`, in a nested `data`,
 * in the message or even in the result, and some spell out the name.
 */
export function revertedWith(reply: RpcReply, name: string): boolean {
  const selector = toFunctionSelector(`${name}()`);
  if ("result" in reply) return reply.result === selector;
  return new RegExp(`${selector}(?![0-9a-f])|\\b${name}\\(\\)`, "i").test(JSON.stringify(reply.error));
}

export function hasCode({ rpc, address }: Contract): Promise<boolean> {
  return rpc("eth_getCode", [address, "latest"], (reply) => resultOf(reply) !== "0x" && Boolean(returnedData(reply)));
}

/** A contract can stand at the same address on two chains, so a verifier asks which one it is reading. */
export async function assertChainId(rpc: Rpc, expected: number): Promise<void> {
  const actual = await rpc("eth_chainId", [], quantityOf);
  if (actual !== BigInt(expected)) throw new BadReply(`the node serves chain ${actual}, not chain ${expected}`);
}
