import type { Fees } from "./node.ts";

// A transaction that four times the market price does not move is not stuck for want of a fee.
const MAX_MARKET_MULTIPLE = 4n;

/** Fees for replacing a stuck transaction. Nodes want each at least 10% higher; this adds an eighth. */
export function reprice(paid: Fees, market: Fees): Fees {
  if (paid.maxFee >= market.maxFee * MAX_MARKET_MULTIPLE) return paid;
  const raise = (old: bigint, current: bigint) => {
    const raised = old + old / 8n + 1n;
    return raised > current ? raised : current;
  };
  return {
    maxFee: raise(paid.maxFee, market.maxFee),
    tip: paid.tip === null ? null : raise(paid.tip, market.tip ?? 0n),
  };
}
