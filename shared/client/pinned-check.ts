import type { MarkName, Pinned, VerifyReport } from "./verify-options.ts";

/** With `trustRoot`, only what verifies under it is allowed. */
export type PinOptions = Partial<Pinned>;

/** What a decision gains with a trust root. */
export interface PinnedEvidence {
  report?: VerifyReport;
  /** What the issuer signed, where that is verified. The reply beside it is only its word. */
  claims?: Record<string, unknown>;
}

type Finding = { evidence: PinnedEvidence } & (
  | { claims: Record<string, unknown> }
  /** `isNo` where the mark is not verified, and not merely unchecked. */
  | { claims?: undefined; isNo: boolean; reason: string }
);

/** Null where neither the call nor its client has a trust root. The verifier is large, so it loads on first use. */
export async function checkPinned(
  mark: MarkName,
  call: PinOptions,
  client: PinOptions & { apiUrl: string },
): Promise<Finding | null> {
  // Null is a root that failed to load, and must not pass for none.
  const { trustRoot = client.trustRoot, rpcUrl = client.rpcUrl } = call;
  if (trustRoot === undefined) return null;
  const verifier = await import("./verifier.ts").catch(() => null);
  if (!verifier) return { evidence: {}, isNo: false, reason: "the verifier could not be loaded" };

  const { report, claims } = await verifier.checkMark(mark, { trustRoot, rpcUrl, apiUrl: client.apiUrl });
  if (claims) return { evidence: { report, claims }, claims };
  const isNo = report.verdict === "not verified";
  const step = report.steps.filter(({ result }) => result === (isNo ? "failed" : "not checked")).pop();
  return { evidence: { report }, isNo, reason: `${report.verdict}: ${report.error ?? step?.detail}` };
}
