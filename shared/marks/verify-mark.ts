import type { Proof } from "../proof/envelope.ts";
import { parseProof } from "../proof/parse-envelope.ts";
import { buildReport, failed, type Report } from "../proof/report.ts";
import { type Sources, type StatusCheck, verifyOnline } from "../proof/verify-proof.ts";
import type { AgentKind } from "./addresses.ts";
import { checkStatus } from "./status-checks.ts";

/** Verifies the newest statement about an agent or a skill. */
export async function verifyMark(
  { kind, subject }: { kind: AgentKind; subject: string },
  sources: Sources,
  check: StatusCheck = checkStatus,
): Promise<{ report: Report; proof: Proof | null }> {
  const reply = await sources.issuer.record(`/api/marks/${kind}/${encodeURIComponent(subject)}/proof`);
  if (reply === null) {
    return {
      report: buildReport(
        { subject, statementId: null },
        { status: failed("The issuer has stated nothing about this subject.") },
      ),
      proof: null,
    };
  }
  const proof = parseProof(reply);
  const [id = "", version] = subject.trim().toLowerCase().split("@");
  const { statement } = proof;
  const isOtherVersion =
    version &&
    statement.event !== "revoked" &&
    String(statement.claims.version).toLowerCase() !== version.replace(/^v/, "");
  const isAsked = statement.kind === kind && statement.subject.toLowerCase() === id && !isOtherVersion;
  return {
    report: await verifyOnline(
      proof,
      sources,
      isAsked ? check : async () => failed("The server's proof is about another subject."),
    ),
    proof,
  };
}
