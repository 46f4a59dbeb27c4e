import type { Command } from "../../terminal/command.ts";
import { EXIT } from "../../terminal/exit.ts";
import { report } from "../../terminal/print.ts";
import { leftOutLines } from "./left-out-lines.ts";
import type { Checked } from "./review-path.ts";

export function addSkillCheck(skill: Command): void {
  skill
    .command("check <paths...>")
    .description("review folders or files offline; exits 1 on a rejection, 2 on a file that cannot be read")
    .example("skill check weather")
    .option("--json", "print JSON")
    .action(async (files: string[], options: { json?: boolean }) => {
      const { reviewPath } = await import("./review-path.ts");
      const results = files.map((file) => reviewPath(file));
      const has = (verdict: Checked["verdict"]) => results.some((result) => result.verdict === verdict);
      process.exitCode = has("UNREADABLE") ? EXIT.unknown : has("UNSAFE") ? EXIT.no : EXIT.yes;
      report(options, results, () => results.flatMap(describe));
    });
}

function describe({ file, verdict, securityLevel, findings, leftOut, error }: Checked): string[] {
  if (error) return [error];
  return [
    `${file}: ${verdict === "UNSAFE" ? "REJECTED" : "passes the rules"}, security level ${securityLevel}`,
    ...findings.flatMap(({ severity, path, line, message, rule, excerpt }) => [
      `  ${severity.padEnd(8)}  ${path ? `${path}, ` : ""}line ${line}: ${message} (${rule})`,
      ...(excerpt ? [`${" ".repeat(12)}${excerpt}`] : []),
    ]),
    ...leftOutLines(leftOut),
  ];
}
