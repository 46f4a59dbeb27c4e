import type { Proof, Statement } from "../proof/envelope.ts";
import { parseProof } from "../proof/parse-envelope.ts";
import { amendReport, buildReport, failed, type Report } from "../proof/report.ts";
import type { Sources } from "../proof/verify-proof.ts";

import type { AgentKind } from "./addresses.ts";
import { verifyStatement } from "./verify-statement.ts";

/** Verifies the newest statement about an agent or a skill. `contradicts` says what else is wrong with it, if anything. */
export async function verifyMark(
  { kind, subject }: { kind: AgentKind; subject: string },
  sources: Sources,
  contradicts?: (statement: Statement) => string | null,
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
  const report = amendReport(await verifyStatement(proof, sources), (step) => {
    if (step.name !== "status" || step.result === "failed") return step;
    const fault = isAbout(proof.statement, { kind, subject })
      ? contradicts?.(proof.statement)
      : "The server's proof is about another subject.";
    return fault ? failed(fault) : step;
  });
  return { report, proof };
}

function isAbout(statement: Statement, { kind, subject }: { kind: string; subject: string }): boolean {
  const [id, version] = subject.trim().toLowerCase().split("@");
  const isThatVersion = !version || String(statement.claims.version).toLowerCase() === version.replace(/^v/, "");
  return statement.kind === kind && statement.subject.toLowerCase() === id && isThatVersion;
}
