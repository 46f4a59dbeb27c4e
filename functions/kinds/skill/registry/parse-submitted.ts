import { InvalidInput } from "../../../../shared/errors.ts";
import { parseSkill, type Skill, type SkillManifest } from "../../../../shared/kinds/skill/file/skill-file.ts";
import { reviewSkill } from "../../../../shared/kinds/skill/review/review.ts";
import { findingsOf } from "../../../../shared/kinds/skill/review/vote.ts";
import { blocks } from "../../../../shared/review/findings/finding.ts";

export function parseSubmitted(content: string, override?: Partial<SkillManifest>): Skill {
  if (override) assertHarmless(override);
  try {
    return parseSkill(content, override);
  } catch (error) {
    throw error instanceof InvalidInput ? new InvalidInput(`skillMdContent: ${error.message}`) : error;
  }
}

/** Agents read an override in the listings as certified text, though it is not in the file that the council reads. */
function assertHarmless(override: Partial<SkillManifest>): void {
  const text = Object.values(override).flat().join("\n\n");
  const fault = findingsOf(reviewSkill(parseSkill(`---\nname: override\n---\n${text}`)).votes).find(blocks);
  if (fault) throw new InvalidInput(`manifestOverride: ${fault.message} (${fault.rule})`);
}
