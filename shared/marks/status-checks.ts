import { checkCardStatus } from "../cards/check-status.ts";
import { checkDomainStatus } from "../domains/check-status.ts";
import { notChecked, passed } from "../proof/report.ts";
import type { StatusCheck } from "../proof/verify-proof.ts";

const CHECKS = new Map<string, StatusCheck>([
  ["domain", checkDomainStatus],
  ["card", checkCardStatus],
  ["key", async () => passed("A key change is final.")],
]);

/** Whether a statement of any kind still stands. */
export const checkStatus: StatusCheck = async (envelope, sources) => {
  const { kind } = envelope.statement;
  return CHECKS.get(kind)?.(envelope, sources) ?? notChecked(`This version does not know marks of kind ${kind}.`);
};
