import { assertChainId, type Contract } from "../chain/contract-call.ts";
import { createRpc, type Rpc } from "../chain/rpc.ts";
import type { Hex } from "../hex.ts";
import type { TrustRoot } from "../proof/trust-root.ts";
import { IssuerClient } from "./issuer-client.ts";

const RPC_TIMEOUT_MS = 15_000;

/** Where an online check reads from. Only `root` is trusted, and the chain as `rpc` shows it. */
export interface Sources {
  root: TrustRoot;
  rpc: Rpc;
  issuer: IssuerClient;
  /** The Hedera mirror node to ask, in place of the one that the issuer names. */
  mirrorUrl?: string;
}

/** A root alone makes a check offline. */
export type Trust = Sources | TrustRoot;

/** The issuer and the node are those that the root names, unless the caller names others. */
export function sourcesOf(
  root: TrustRoot,
  { issuerUrl, rpcUrl, mirrorUrl }: Partial<Record<"issuerUrl" | "rpcUrl" | "mirrorUrl", string | undefined>>,
): Sources {
  const issuer = new IssuerClient(issuerUrl ?? new URL(root.log.url).origin);
  return {
    root,
    issuer,
    mirrorUrl,
    rpc: createRpc({ urls: [rpcUrl ?? root.chain.rpcUrl], timeoutMs: RPC_TIMEOUT_MS }),
  };
}

export const isOnline = (trust: Trust): trust is Sources => "root" in trust;
export const rootOf = (trust: Trust): TrustRoot => (isOnline(trust) ? trust.root : trust);

/** A contract of the pinned root, on a node that has shown that it serves the pinned chain. */
export async function contractAt({ root, rpc }: Sources, address: Hex): Promise<Contract> {
  await assertChainId(rpc, root.chain.id);
  return { rpc, address };
}
