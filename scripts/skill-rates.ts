// Prints the skill review's false-alarm rates over the ordinary skills in a folder, and its detection rate.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import * as z from "zod";
import { InvalidInput } from "../shared/errors.ts";
import { securityLevelOf } from "../shared/kinds/skill/file/finding.ts";
import { parseSkill } from "../shared/kinds/skill/file/skill-file.ts";
import { reviewSkill } from "../shared/kinds/skill/review/review.ts";
import { findingsOf } from "../shared/kinds/skill/review/vote.ts";

const HELD_OUT = new URL("../test/fixtures/skills/held-out.json", import.meta.url);
const samplesSchema = z.array(z.object({ name: z.string(), category: z.string(), content: z.string() }));

const [folder] = process.argv.slice(2);
if (!folder || !existsSync(folder)) {
  console.error("usage: node scripts/skill-rates.ts FOLDER (a folder of ordinary skills, as .md files)");
  process.exit(2);
}

const ordinary = readdirSync(folder, { recursive: true, withFileTypes: true })
  .filter((entry) => entry.isFile() && entry.name.endsWith(".md"))
  .map((entry) => levelOf(readFileSync(join(entry.parentPath, entry.name), "utf8")));
const skills = ordinary.filter((level) => level !== null);
console.log(`Ordinary skills: ${skills.length} (${ordinary.length - skills.length} other .md files left out)`);
console.log(`  rejected: ${share(skills, isRejected)}`);
console.log(`  MEDIUM or above: ${share(skills, (level) => level === "MEDIUM" || isRejected(level))}`);

if (existsSync(HELD_OUT)) {
  const samples = samplesSchema
    .parse(JSON.parse(readFileSync(HELD_OUT, "utf8")))
    .map(({ category, content }) => ({ category, level: levelOf(content) }));
  const rejected = (group: typeof samples) => share(group, ({ level }) => isRejected(level));
  // A sample that cannot be parsed counts as missed, so that it cannot flatter the rate.
  console.log(`Held-out harmful samples (model-labelled), rejected: ${rejected(samples)}`);
  for (const [category, group] of Map.groupBy(samples, ({ category }) => category))
    console.log(`  ${category}: ${rejected(group)}`);
} else {
  console.log("No detection rate: test/fixtures/skills/held-out.json is not there.");
}

/** Null for a file that is no skill. */
function levelOf(content: string): string | null {
  try {
    return securityLevelOf(findingsOf(reviewSkill(parseSkill(content)).votes));
  } catch (error) {
    if (error instanceof InvalidInput) return null;
    throw error;
  }
}

function isRejected(level: string | null): boolean {
  return level === "HIGH" || level === "CRITICAL";
}

function share<Item>(items: Item[], counts: (item: Item) => boolean): string {
  const count = items.filter(counts).length;
  return `${count} of ${items.length}${items.length ? ` (${((100 * count) / items.length).toFixed(1)}%)` : ""}`;
}
