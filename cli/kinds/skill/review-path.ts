import { messageOf } from "../../../shared/errors.ts";
import { parseSkill, type Skill } from "../../../shared/kinds/skill/file/skill-file.ts";
import { SKILL_FILE } from "../../../shared/kinds/skill/folder/file-hash.ts";
import { FOLDER_LIMITS } from "../../../shared/kinds/skill/folder/file-list.ts";
import type { Fault } from "../../../shared/kinds/skill/folder/paths.ts";
import { reviewSkill } from "../../../shared/kinds/skill/review/review.ts";
import { findingsOf } from "../../../shared/kinds/skill/review/vote.ts";
import { blocks, type Finding, securityLevelOf, worstFirst } from "../../../shared/review/findings/finding.ts";
import { isFolder } from "../../files/files.ts";
import { readSkillFolder } from "./disk/skill-folder.ts";
import { readDamagedSkill, readSkillFile } from "./read-skill-file.ts";

export interface Checked {
  file: string;
  verdict: "SAFE" | "UNSAFE" | "UNREADABLE";
  securityLevel: string | null;
  findings: Finding[];
  /** Of a folder. */
  leftOut?: Fault[];
  error?: string;
}

/** An installed skill may well hold its user's own key, so what only bars a certificate does not reject one. */
export function reviewPath(file: string, { asInstalled = false } = {}): Checked {
  const checked = reviewWith(file, () => readSkillFile(file, parseSkill), asInstalled);
  const anyway = asInstalled && checked.error ? reviewWith(file, () => readDamagedSkill(file), true) : null;
  return anyway?.verdict === "UNSAFE" ? anyway : checked;
}

function reviewWith(file: string, readSkill: () => Skill, asInstalled: boolean): Checked {
  try {
    const skill = readSkill();
    const folder = isFolder(file) ? readSkillFolder(file, { asInstalled }) : undefined;
    const refusals = (folder?.faults ?? []).map(({ path, cause }) =>
      findingIn(path, { rule: "not-certifiable", severity: asInstalled ? "MEDIUM" : "HIGH", message: `It ${cause}.` }),
    );
    const isTooLarge = folder?.others === null;
    const tooLarge = {
      rule: "folder-too-large",
      severity: "MEDIUM",
      message: `The folder is past ${FOLDER_LIMITS}, so SKILL.md was reviewed alone.`,
    } as const;
    const reviewed = findingsOf(reviewSkill(skill, folder?.others ?? undefined).votes).map((finding) =>
      isTooLarge ? { ...finding, path: SKILL_FILE } : finding,
    );
    const findings = worstFirst([...reviewed, ...refusals, ...(isTooLarge ? [findingIn(SKILL_FILE, tooLarge)] : [])]);
    return {
      file,
      verdict: findings.some(blocks) ? "UNSAFE" : "SAFE",
      securityLevel: securityLevelOf(findings),
      findings,
      leftOut: folder?.leftOut,
    };
  } catch (error) {
    return { file, verdict: "UNREADABLE", securityLevel: null, findings: [], error: messageOf(error) };
  }
}

function findingIn(path: string, judged: Pick<Finding, "rule" | "severity" | "message">): Finding {
  return { ...judged, path, line: 1, excerpt: "" };
}
