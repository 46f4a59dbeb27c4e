import { checkBehaviorStatus, checkHederaAnchor } from "../behavior/check-status.ts";
import { checkCardStatus } from "../cards/check-status.ts";
import { checkDomainStatus } from "../domains/check-status.ts";
import type { Evidence } from "../proof/envelope.ts";
import { buildReport, notChecked, passed, type Report } from "../proof/report.ts";
import { orNotChecked, type Sources, type StatusCheck, verifyOnline } from "../proof/verify-proof.ts";
import { checkReputationStatus } from "../reputation/check-status.ts";
import { checkSkillStatus } from "../skills/check-status.ts";

const STATUS_CHECKS = new Map<string, StatusCheck>([
  ["domain", checkDomainStatus],
  ["card", checkCardStatus],
  ["behavior", checkBehaviorStatus],
  ["reputation", checkReputationStatus],
  ["skill", checkSkillStatus],
  ["key", async () => passed("A key change is final.")],
]);

/** The shared steps, and those of the statement's kind. */
export async function verifyStatement(evidence: Evidence, sources: Sources): Promise<Report> {
  const { kind } = evidence.statement;
  const checkStatus =
    STATUS_CHECKS.get(kind) ?? (async () => notChecked(`This version does not know marks of kind ${kind}.`));
  const [{ subject, statementId, steps }, hedera] = await Promise.all([
    verifyOnline(evidence, sources, checkStatus),
    kind === "behavior" ? orNotChecked(() => checkHederaAnchor(evidence, sources)) : undefined,
  ]);
  return buildReport(
    { subject, statementId },
    { ...Object.fromEntries(steps.map((step) => [step.name, step])), hedera },
  );
}
