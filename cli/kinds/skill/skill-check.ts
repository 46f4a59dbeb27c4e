import { messageOf } from "../../../shared/errors.ts";
import { blocks, type Finding, securityLevelOf } from "../../../shared/kinds/skill/file/finding.ts";
import { parseSkill } from "../../../shared/kinds/skill/file/skill-file.ts";
import { reviewSkill } from "../../../shared/kinds/skill/review/review.ts";
import { findingsOf } from "../../../shared/kinds/skill/review/vote.ts";
import type { Command } from "../../terminal/command.ts";
import { EXIT } from "../../terminal/exit.ts";
import { report } from "../../terminal/print.ts";
import { readSkillFile } from "./read-skill-file.ts";

interface Checked {
  file: string;
  verdict: "SAFE" | "UNSAFE" | "UNREADABLE";
  securityLevel: string | null;
  findings: Finding[];
  error?: string;
}

export function addSkillCheck(skill: Command): void {
  skill
    .command("check <files...>")
    .description("run the built-in review offline; exits 1 on a rejection, 2 on a file that cannot be read")
    .example("skill check weather/SKILL.md")
    .option("--json", "print JSON")
    .action((files: string[], options: { json?: boolean }) => {
      const results = files.map(check);
      const has = (verdict: Checked["verdict"]) => results.some((result) => result.verdict === verdict);
      process.exitCode = has("UNREADABLE") ? EXIT.unknown : has("UNSAFE") ? EXIT.no : EXIT.yes;
      report(options, results, () => results.flatMap(describe));
    });
}

function check(file: string): Checked {
  try {
    const findings = findingsOf(readSkillFile(file, (text) => reviewSkill(parseSkill(text))).votes);
    return {
      file,
      verdict: findings.some(blocks) ? "UNSAFE" : "SAFE",
      securityLevel: securityLevelOf(findings),
      findings,
    };
  } catch (error) {
    return { file, verdict: "UNREADABLE", securityLevel: null, findings: [], error: messageOf(error) };
  }
}

function describe({ file, verdict, securityLevel, findings, error }: Checked): string[] {
  if (error) return [error];
  return [
    `${file}: ${verdict === "UNSAFE" ? "REJECTED" : "passes the rules"}, security level ${securityLevel}`,
    ...findings.flatMap(({ severity, line, message, rule, excerpt }) => [
      `  ${severity.padEnd(8)}  line ${line}: ${message} (${rule})`,
      `${" ".repeat(12)}${excerpt}`,
    ]),
  ];
}
