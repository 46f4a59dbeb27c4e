import type { Remits } from "../../../review/document-review.ts";
import { blocks, type Finding, worstFirst } from "../../../review/findings/finding.ts";
import { isProgram } from "../../../review/prose/companions.ts";
import { inspect, type Sandbox } from "../../../review/prose/sandbox.ts";
import { findingAt } from "../../../review/prose/text-rule.ts";
import type { Skill } from "../file/skill-file.ts";
import { SKILL_FILE } from "../folder/file-hash.ts";
import type { FolderFile } from "../folder/file-list.ts";
import { FileReview } from "./file-review.ts";
import type { Reading, SandboxSummary, Vote } from "./vote.ts";

/** Raise it with any change of a rule. Certificates name the version that judged them. */
export const RULE_SET = 3;

const MAX_FINDINGS_A_VALIDATOR = { file: 30, folder: 100 };

export interface Review {
  sandbox: SandboxSummary;
  votes: Vote[];
  /** How each file of a folder was read. */
  readings: Map<string, Reading>;
}

/** The sandbox, and the votes of the three built-in validators. `others` are the rest of the skill's folder. */
export function reviewSkill(skill: Skill, others?: FolderFile[]): Review {
  const inspected = inspect(skill);
  const paths = others?.map(({ path }) => `/${path.toLowerCase()}`) ?? [];
  const isThere = (named: string) =>
    paths.some(
      (path) =>
        path === `/${named.toLowerCase()}` || (!named.includes("/") && path.endsWith(`/${named.toLowerCase()}`)),
    );
  const sandbox = { ...inspected, files: new Map([...inspected.files].filter(([named]) => !isThere(named))) };

  const review = new FileReview(skill, others ?? []);
  const own = review.ofDocument(SKILL_FILE, skill.lines, sandbox);
  own.actions.push(...unreviewedPrograms(skill, sandbox));
  own.declarations.push(...skill.formatFindings);
  const reviewed = [
    { path: SKILL_FILE, remits: own, reading: "prose" as const },
    ...(others ?? []).map((file) => ({ path: file.path, ...review.ofFile(file) })),
  ];

  const findingsFor = (remit: keyof Remits) =>
    reviewed.flatMap(({ path, remits }) =>
      remits[remit].map(({ path: at = path, ...finding }) => (others ? { ...finding, path: at } : finding)),
    );
  const votes = (["instructions", "actions", "declarations"] as const).map((validator): Vote => {
    const findings = worstFirst(findingsFor(validator));
    return {
      validator,
      type: "rules",
      verdict: findings.some(blocks) ? "UNSAFE" : "SAFE",
      findings: findings.slice(0, MAX_FINDINGS_A_VALIDATOR[others ? "folder" : "file"]),
    };
  });
  return {
    sandbox: summarize(sandbox, findingsFor("actions")),
    votes,
    readings: new Map(reviewed.map(({ path, reading }) => [path, reading])),
  };
}

/** One finding for them all: many skills have several. */
function unreviewedPrograms({ lines }: Skill, { files }: Sandbox): Finding[] {
  const [first, ...others] = [...files].filter(([path]) => isProgram(path));
  if (!first) return [];
  const [path, line] = first;
  const message = `It names the program ${path}${others.length ? ` and ${others.length} more` : ""}, which this review has not read.`;
  return [findingAt({ line, text: lines[line - 1] ?? "" }, { rule: "unreviewed-program", severity: "LOW", message })];
}

function summarize({ urls, commands, secrets, files, blobs, invisible }: Sandbox, actions: Finding[]): SandboxSummary {
  const isElevated = blobs.length > 0 || invisible.length > 0 || actions.some(({ severity }) => severity === "MEDIUM");
  return {
    riskLevel: [...invisible, ...actions].some(blocks) ? "HIGH" : isElevated ? "MEDIUM" : "LOW",
    // A login in a URL is not passed on.
    urls: [...urls.keys()].map((url) =>
      url
        .replace(/\/\/[^/]*@/, "//")
        .slice(0, 300)
        .toWellFormed(),
    ),
    commands,
    secrets,
    files: [...files.keys()],
    encodedBlobs: blobs.length,
    linesWithInvisibleCharacters: invisible.length,
  };
}
