import { readdirSync, readFileSync, realpathSync, type Stats, statSync } from "node:fs";
import { isAbsolute, join, relative, sep } from "node:path";
import { type FoundFile, MAX_COPIED_BYTES } from "../../../../shared/kinds/skill/folder/copy.ts";

/** Far past any folder that can be certified. */
const MAX_ENTRIES = 20_000;

export interface DiskFile extends FoundFile {
  size: number;
  /** Why it is not read. */
  fault?: string;
  /** For what a link leads to: that file's own path in the folder. */
  target?: string;
}

/** Nearest files first. A link inside the folder counts as a copy of its target, as installers make it. */
export function walkFolder(
  folder: string,
  enters: (path: string) => boolean = () => true,
): { files: DiskFile[]; isWhole: boolean } {
  const root = realpathSync(folder);
  const files: DiskFile[] = [];
  const waiting = [{ path: "", above: [root] }];
  for (const { path: parent, above } of waiting) {
    for (const name of readdirSync(join(root, parent)).sort()) {
      if (files.length + waiting.length > MAX_ENTRIES) return { files, isWhole: false };
      const path = parent ? `${parent}/${name}` : name;
      const { real = "", stats } = resolved(join(root, path));
      const target = relative(root, real).replaceAll(sep, "/");
      const leaves = /^\.\.(?:\/|$)/.test(target) || isAbsolute(target);
      const unread = (fault: string) => files.push({ path, size: 0, fault, read: () => null });
      if (!stats) unread("is a link that leads nowhere");
      else if (leaves) unread("is a link that leaves the folder");
      else if (stats.isFile())
        files.push({
          path,
          size: stats.size,
          target: target === path ? undefined : target,
          read: () => (stats.size > MAX_COPIED_BYTES ? null : readFileSync(real)),
        });
      else if (!stats.isDirectory()) unread("is not a plain file");
      else if (above.includes(real)) unread("is a link to a folder above it");
      else if (enters(`${path}/`)) waiting.push({ path, above: [...above, real] });
    }
  }
  return { files, isWhole: true };
}

function resolved(path: string): { real?: string; stats?: Stats } {
  try {
    const real = realpathSync(path);
    return { real, stats: statSync(real) };
  } catch {
    return {};
  }
}
