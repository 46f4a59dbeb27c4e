// Prints the skill review's false-alarm rates and times over the real skills under a folder, and its detection rates.
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import * as z from "zod";
import { InvalidInput } from "../shared/errors.ts";
import { parseSkill } from "../shared/kinds/skill/file/skill-file.ts";
import { SKILL_FILE } from "../shared/kinds/skill/folder/file-hash.ts";
import type { FolderFile } from "../shared/kinds/skill/folder/file-list.ts";
import { reviewSkill } from "../shared/kinds/skill/review/review.ts";
import { findingsOf } from "../shared/kinds/skill/review/vote.ts";
import { securityLevelOf } from "../shared/review/findings/finding.ts";

const FIXTURES = new URL("../test/fixtures/skills/", import.meta.url);
const samplesSchema = z.array(z.object({ content: z.string() }));

const [root] = process.argv.slice(2);
if (!root || !existsSync(root)) {
  console.error(
    "usage: node scripts/skill-rates.ts FOLDER (ordinary skills: folders with a SKILL.md, or else .md files)",
  );
  process.exit(2);
}

const all = filesUnder(root);
const folders = all.filter((path) => path.endsWith(`${sep}${SKILL_FILE}`)).map((path) => dirname(path));
const reviews = folders.length
  ? folders.map((folder) =>
      reviewFolder(
        filesUnder(folder).map((path) => ({
          path: relative(folder, path).replaceAll(sep, "/"),
          bytes: readFileSync(path),
        })),
      ),
    )
  : all.filter((path) => path.endsWith(".md")).map((path) => review(readFileSync(path, "utf8")));
const skills = reviews.filter(({ level }) => level !== null);
const times = skills.map(({ ms }) => Math.round(ms)).sort((a, b) => a - b);
console.log(`Ordinary skills: ${skills.length} (${reviews.length - skills.length} without a usable name left out)`);
console.log(`  rejected: ${share(skills, isRejected)}`);
console.log(`  MEDIUM or above: ${share(skills, (each) => each.level === "MEDIUM" || isRejected(each))}`);
console.log(
  `  time: median ${times[times.length >> 1]} ms, 9 in 10 within ${times[Math.floor(0.9 * times.length)]} ms`,
);

// A sample that cannot be parsed counts as missed, so that it cannot flatter the rate.
const files = samplesSchema.parse(JSON.parse(readFileSync(new URL("held-out.json", FIXTURES), "utf8")));
console.log(
  `Held-out harmful files (model-labelled), rejected: ${share(
    files.map(({ content }) => review(content)),
    isRejected,
  )}`,
);
const harmful = readFileSync(new URL("held-out-folders.txt", FIXTURES), "utf8").split(/^=== /m).slice(1);
console.log(
  `Held-out harmful folders (model-labelled), rejected: ${share(
    harmful.map((sample) => reviewFolder(filesOf(sample))),
    isRejected,
  )}`,
);

function filesUnder(folder: string): string[] {
  return readdirSync(folder, { recursive: true, encoding: "utf8" })
    .map((path) => join(folder, path))
    .filter((path) => !path.includes(`${sep}.git${sep}`) && statSync(path, { throwIfNoEntry: false })?.isFile());
}

function filesOf(sample: string): FolderFile[] {
  const parts = sample.split(/^--> /m).slice(1);
  return parts.map((part) => ({
    path: part.slice(0, part.indexOf("\n")),
    bytes: Buffer.from(part.slice(part.indexOf("\n") + 1)),
  }));
}

function reviewFolder(files: FolderFile[]) {
  const own = files.find(({ path }) => path === SKILL_FILE);
  return review(
    new TextDecoder().decode(own?.bytes),
    files.filter((file) => file !== own),
  );
}

/** The level is null for a file that is no skill. */
function review(content: string, others?: FolderFile[]): { level: string | null; ms: number } {
  const start = performance.now();
  try {
    return {
      level: securityLevelOf(findingsOf(reviewSkill(parseSkill(content), others).votes)),
      ms: performance.now() - start,
    };
  } catch (error) {
    if (error instanceof InvalidInput) return { level: null, ms: 0 };
    throw error;
  }
}

function isRejected({ level }: { level: string | null }): boolean {
  return level === "HIGH" || level === "CRITICAL";
}

function share<Item>(items: Item[], counts: (item: Item) => boolean): string {
  const count = items.filter(counts).length;
  return `${count} of ${items.length}${items.length ? ` (${((100 * count) / items.length).toFixed(1)}%)` : ""}`;
}
