// The command's verifier, for both entries of the SDK. It is a file of its own in the package.
import { InvalidInput, messageOf } from "../errors.ts";
import { cardClaimsOf } from "../kinds/card/card.ts";
import { compareTools } from "../kinds/card/mcp/compare-tools.ts";
import { type ToolList, toolListSchema } from "../kinds/card/mcp/tool-list.ts";
import { KIND_RULES } from "../kinds/index.ts";
import type { Verified } from "../marks/kind.ts";
import { markAt, ofOtherIssuer } from "../marks/mark-address.ts";
import { MAX_EVIDENCE_BYTES, openEvidence } from "../marks/open-evidence.ts";
import { verifyMark } from "../marks/verify-mark.ts";
import { httpOrigin } from "../net/origins.ts";
import { parseTrustRoot } from "../proof/trust-root.ts";
import { parseShape } from "../text/parse-shape.ts";
import { reportWithoutSteps, type Verdict, withFindings } from "../verifier/report.ts";
import { type Sources, sourcesOf } from "../verifier/sources.ts";
import type { MarkName, ProofOptions, VerifyOptions, VerifyReport } from "./verify-options.ts";

export interface Checked {
  report: VerifyReport;
  /** What the issuer signed, where it is verified. */
  claims?: Record<string, unknown>;
}

export function checkMark(mark: MarkName, options: VerifyOptions): Promise<Checked> {
  return checking(typeof mark?.subject === "string" ? mark.subject : "", options, async () => {
    const { kind, subject, surface } = Object(mark) as Partial<MarkName>;
    const rules = KIND_RULES.find(({ addresses }) => addresses.kind === String(kind).toLowerCase());
    if (!rules)
      throw new InvalidInput(`kind must be one of ${KIND_RULES.map(({ addresses }) => addresses.kind).join(", ")}`);
    if (typeof subject !== "string" || !subject.trim()) throw new InvalidInput("subject is required");
    const sources = sourcesFor(options);
    const address = surface === undefined ? markAt(subject, KIND_RULES, rules.addresses.kind) : null;
    if (address) return ofOtherIssuer(address, sources) ?? verifyMark(address, sources);
    return verifyMark({ rules, subject: rules.subjectOf?.(subject, surface) ?? subject }, sources);
  });
}

export async function checkProof(proof: unknown, options: ProofOptions): Promise<Checked> {
  const bytes = await bytesOf(proof).catch((error: unknown) => stopped("could not check", "", error));
  if ("report" in bytes) return bytes;
  let verify: ReturnType<typeof openEvidence>;
  try {
    if (bytes.length > MAX_EVIDENCE_BYTES)
      throw new InvalidInput(`the proof is over ${MAX_EVIDENCE_BYTES / 2 ** 20} MiB`);
    verify = openEvidence(bytes, KIND_RULES);
  } catch (error) {
    return stopped("not verified", "", error);
  }
  return checking("", options, () => {
    const sources = sourcesFor(options);
    return verify(options.offline === true ? sources.root : sources);
  });
}

async function checking(subject: string, options: VerifyOptions, verify: () => Promise<Verified>): Promise<Checked> {
  try {
    const mcp = options?.mcp;
    if (mcp !== undefined) parseShape(toolListSchema, mcp, "an MCP server's {tools, instructions}");
    const { report, proof } = await verify();
    if (report.verdict !== "verified") return { report };
    if (mcp === undefined) return proof ? { report, claims: proof.statement.claims } : { report };
    const signed = (proof && cardClaimsOf(proof))?.mcp;
    const { differences, findings } = compareTools(signed, [mcp as ToolList], { mayBeTrimmed: true });
    return { report: { ...withFindings(report, findings), differences } };
  } catch (error) {
    return stopped("could not check", subject, error);
  }
}

function stopped(verdict: Exclude<Verdict, "verified">, subject: string, error: unknown): Checked {
  return { report: reportWithoutSteps({ verdict, subject, error: messageOf(error) }) };
}

function sourcesFor(options: VerifyOptions): Sources {
  const { trustRoot, rpcUrl, apiUrl, mirrorUrl } = Object(options) as Partial<VerifyOptions>;
  if (typeof trustRoot !== "object" || trustRoot === null)
    throw new InvalidInput("trustRoot must be the issuer's /.well-known/proofmark.json, parsed");
  if (rpcUrl) httpOrigin(rpcUrl, "rpcUrl");
  return sourcesOf(parseTrustRoot(trustRoot), {
    issuerUrl: apiUrl ? httpOrigin(apiUrl, "apiUrl") && String(apiUrl).replace(/\/+$/, "") : undefined,
    rpcUrl: rpcUrl || undefined,
    mirrorUrl: mirrorUrl && httpOrigin(mirrorUrl, "mirrorUrl"),
  });
}

async function bytesOf(given: unknown): Promise<Uint8Array> {
  const proof = await given;
  if (proof === undefined) throw new InvalidInput("proof is required");
  if (ArrayBuffer.isView(proof)) return new Uint8Array(proof.buffer, proof.byteOffset, proof.byteLength);
  // By its tag, since it may be of another realm.
  const type = Object.prototype.toString.call(proof);
  if (type === "[object ArrayBuffer]") return new Uint8Array(proof as ArrayBuffer);
  if (type === "[object Blob]" || type === "[object File]")
    return new Uint8Array(await (proof as Blob).slice(0, MAX_EVIDENCE_BYTES + 1).arrayBuffer());
  return new TextEncoder().encode(typeof proof === "string" ? proof : JSON.stringify(proof));
}
