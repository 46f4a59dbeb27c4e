import { readdirSync } from "node:fs";
import { join } from "node:path";
import { InvalidInput } from "../../../shared/errors.ts";
import { parseSkill, type Skill } from "../../../shared/kinds/skill/file/skill-file.ts";
import { normalizeSource } from "../../../shared/kinds/skill/file/source-hash.ts";
import { copyOf, MAX_COPIED_BYTES } from "../../../shared/kinds/skill/folder/copy.ts";
import { SKILL_FILE } from "../../../shared/kinds/skill/folder/file-hash.ts";
import { listedPaths } from "../../../shared/kinds/skill/folder/paths.ts";
import type { FolderQuestion } from "../../../shared/kinds/skill/folder-search.ts";
import { decodeText } from "../../../shared/text/decode-text.ts";
import { isFolder, readFile } from "../../files/files.ts";
import { walkFolder } from "./disk/walk.ts";

/** A SKILL.md as people save it, or the one in a folder. */
export function readSkillFile<T>(path: string, parse: (text: string) => T): T {
  return readFile(isFolder(path) ? join(path, skillFileIn(path)) : path, (bytes) => parse(decodeText(bytes)));
}

/** A folder as it is on the disk. No ignore rule is read: whoever changed it could have written one. */
export function readCopy(folder: string): Pick<FolderQuestion, "subject" | "copy" | "name"> {
  // It may be a link into someone's collection, and runs nothing from where it lies.
  const path = skillFileIn(folder);
  const bytes = readFile(join(folder, path), (content) => content, MAX_COPIED_BYTES);
  const own = { path, read: () => bytes };
  const { files, isWhole } = walkFolder(folder);
  const unseen = isWhole ? [] : [{ path: "(too many files to list)", read: () => null }];
  return {
    subject: folder,
    copy: copyOf([own, ...files.filter(({ path }) => path !== own.path), ...unseen]),
    name: nameIn(decodeText(bytes, { lenient: true })),
  };
}

/** An agent may load a SKILL.md that is none by the rules, so it gets a front matter. Its lines keep their numbers. */
export function readDamagedSkill(folder: string): Skill {
  const text = readFile(join(folder, skillFileIn(folder)), (bytes) => decodeText(bytes, { lenient: true }));
  const skill = parseSkill("---\nname: unnamed\ndescription: Unknown.\n---\n");
  return { ...skill, lines: normalizeSource(text).split("\n"), bodyLine: 1, formatFindings: [] };
}

function skillFileIn(folder: string): string {
  const names = readdirSync(folder);
  return names[listedPaths(names).indexOf(SKILL_FILE)] ?? SKILL_FILE;
}

function nameIn(text: string): string | undefined {
  try {
    return parseSkill(text).manifest.name;
  } catch (error) {
    if (error instanceof InvalidInput) return undefined;
    throw error;
  }
}
