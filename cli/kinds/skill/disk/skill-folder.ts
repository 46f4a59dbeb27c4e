// A folder as it would be certified.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { SKILL_FILE } from "../../../../shared/kinds/skill/folder/file-hash.ts";
import {
  type FolderFile,
  inListOrder,
  MAX_FILES,
  MAX_FOLDER_BYTES,
} from "../../../../shared/kinds/skill/folder/file-list.ts";
import { folderFaults } from "../../../../shared/kinds/skill/folder/folder-faults.ts";
import { type Fault, listedPaths } from "../../../../shared/kinds/skill/folder/paths.ts";
import { isInert, isLitter } from "../../../../shared/review/flow/litter.ts";
import { ignoredByGit } from "./git-ignored.ts";
import { type DiskFile, walkFolder } from "./walk.ts";

export interface SkillFolder {
  /** The paths of all but SKILL.md. */
  paths: string[];
  /** Those files. Null if the folder is past the limits. */
  others: FolderFile[] | null;
  leftOut: Fault[];
  /** Why it cannot be certified. */
  faults: Fault[];
}

/** `asInstalled` is what an agent would find there, whatever Git ignores, and litter that could run. */
export function readSkillFolder(folder: string, { asInstalled = false } = {}): SkillFolder {
  const ignored = asInstalled ? new Set<string>() : ignoredByGit(folder);
  const leftOut: Fault[] = [];
  const keeps = (path: string, isLitterHere: boolean) => {
    const cause = isLitterHere ? "litter" : ignored.has(path) ? "ignored by Git" : null;
    if (cause) leftOut.push({ path, cause });
    return !cause;
  };
  const walked = walkFolder(folder, (path) => {
    if (asInstalled) return true;
    const isKept = keeps(path, /(?:^|\/)\.git\/$/i.test(path));
    // Git does not look into a repository that lies within another.
    if (isKept && existsSync(join(folder, path, ".git")))
      for (const each of ignoredByGit(join(folder, path))) ignored.add(path + each);
    return isKept;
  });
  const found = walked.files.filter((file) =>
    asInstalled ? !isInert(file) : keeps(file.path, isLitter(file.path) || isInert(file)),
  );
  const paths = listedPaths(found.map(({ path }) => path));
  const named = found.map((file, position) => ({ ...file, path: paths[position] ?? file.path }));
  const isLeftOut = (target: string) =>
    leftOut.some(({ path }) => target === path || (path.endsWith("/") && target.startsWith(path)));
  const faultOf = ({ fault, target }: DiskFile) =>
    fault ?? (target && isLeftOut(target) ? `is a link to ${target}, which is left out` : null);
  const unread = named.flatMap((file) => (faultOf(file) ? { path: file.path, cause: faultOf(file) ?? "" } : []));

  const listed = { paths: paths.filter((path) => path !== SKILL_FILE).sort(), leftOut };
  const bytes = named.reduce((sum, { size }) => sum + size, 0);
  if (!walked.isWhole || named.length > MAX_FILES || bytes > MAX_FOLDER_BYTES)
    return { ...listed, others: null, faults: [] };
  const files = inListOrder(
    named.flatMap((file) => (faultOf(file) ? [] : { path: file.path, bytes: file.read() ?? new Uint8Array() })),
  );
  return {
    ...listed,
    others: files.filter(({ path }) => path !== SKILL_FILE),
    faults: [...unread, ...folderFaults(files)],
  };
}
