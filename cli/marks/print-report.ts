import { messageOf } from "../../shared/errors.ts";
import { type Report, reportWithoutSteps, STEP_TITLES } from "../../shared/verifier/report.ts";
import { EXIT, Rejected } from "../terminal/exit.ts";
import { print, printJson } from "../terminal/print.ts";

const EXIT_CODES = { verified: EXIT.yes, "not verified": EXIT.no, "could not check": EXIT.unknown };

/** Runs a verification, prints it, and sets the exit code. `facts` are lines about the mark itself. */
export async function printVerification(
  { subject, json }: { subject: string; json?: boolean },
  verify: () => Promise<{ report: Report; facts?: string[]; extra?: object }>,
): Promise<void> {
  const {
    report,
    facts = [],
    extra,
  } = await verify().catch((error: unknown) => {
    // A script that asked for JSON gets it whatever happens.
    const verdict = error instanceof Rejected ? "not verified" : "could not check";
    if (json) printJson(reportWithoutSteps({ verdict, subject, error: messageOf(error) }));
    throw error;
  });
  process.exitCode = EXIT_CODES[report.verdict];
  if (json) printJson({ ...report, ...extra });
  else print(`${report.subject}: ${report.verdict}`, ...facts, ...stepLines(report));
}

function stepLines({ steps }: Report): string[] {
  const hasUnknownKey = steps.some(({ code }) => code === "unknown_key");
  return [
    ...steps.map(
      ({ name, result, detail }) =>
        `  ${(result === "failed" ? "FAILED" : result).padEnd(11)}  ${STEP_TITLES[name]}: ${detail}`,
    ),
    ...(hasUnknownKey
      ? ["If the issuer has rotated its keys, `proofmark trust pull` will follow the signed change."]
      : []),
  ];
}
