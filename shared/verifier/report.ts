import type { Hex } from "../hex.ts";
import { isGap, notChecked, type Outcome } from "./outcome.ts";

export const STEP_TITLES = {
  signatures: "Signatures",
  key: "Key trusted",
  inclusion: "Inclusion in the log",
  witness: "Consistent with the witness",
  status: "Current status",
  hedera: "Hedera anchor",
} as const;

export type StepName = keyof typeof STEP_TITLES;

const STEP_NAMES = Object.keys(STEP_TITLES) as StepName[];

export type Verdict = "verified" | "not verified" | "could not check";

export interface Report {
  verdict: Verdict;
  subject: string;
  statementId: Hex | null;
  steps: (Outcome & { name: StepName })[];
}

/** What each step found. Several findings for one step all count. */
export type Findings = Partial<Record<StepName, Outcome | undefined>>;

/** The one place that draws a verdict: one failure is a no, and otherwise one gap is a could-not-check. */
export function buildReport(about: Pick<Report, "subject" | "statementId">, ...findings: Findings[]): Report {
  // The last step is reported only by a kind that has it.
  const steps = STEP_NAMES.filter((name) => name !== "hedera" || findings.some(({ hedera }) => hedera)).map((name) => ({
    name,
    ...worstOf(findings.flatMap((found) => found[name] ?? [])),
  }));
  const hasFailure = steps.some((step) => step.result === "failed");
  return { verdict: hasFailure ? "not verified" : steps.some(isGap) ? "could not check" : "verified", ...about, steps };
}

/** With what has been found since. */
export function withFindings({ subject, statementId, steps }: Report, findings: Findings): Report {
  return buildReport(
    { subject, statementId },
    Object.fromEntries(steps.map(({ name, ...outcome }) => [name, outcome])),
    findings,
  );
}

/** For a check that could not begin. */
export function reportWithoutSteps({
  verdict,
  subject,
  error,
}: {
  verdict: Exclude<Verdict, "verified">;
  subject: string;
  error: string;
}): Report & { error: string } {
  return { verdict, subject, statementId: null, steps: [], error };
}

function worstOf(outcomes: Outcome[]): Outcome {
  const [first = notChecked("no_proof", "There is no proof to check.")] = outcomes;
  return (
    outcomes.find(({ result }) => result === "failed") ??
    outcomes.find(isGap) ??
    outcomes.find(({ result }) => result !== "passed") ?? {
      ...first,
      detail: outcomes.map(({ detail }) => detail).join(" ") || first.detail,
    }
  );
}

export function stepOf({ steps }: Report, name: StepName): Outcome | undefined {
  return steps.find((step) => step.name === name);
}
