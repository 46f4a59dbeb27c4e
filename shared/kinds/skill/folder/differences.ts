import { isDroppedByInstaller, type ListedFile } from "./file-list.ts";
import type { HashedFile } from "./installed-hash.ts";

export interface Differences {
  changed: string[];
  added: string[];
  removed: string[];
}

/** A copy's files, by path. Each is hashed only if it is asked for, and is null if it cannot be. */
export type Copy = ReadonlyMap<string, () => HashedFile | null>;

export function differencesOf(certified: ListedFile[], copy: Copy): Differences {
  const paths = new Set(certified.map(({ path }) => path));
  return {
    changed: certified
      .filter((file) => copy.has(file.path) && !isSameFile(file, copy.get(file.path)?.()))
      .map(({ path }) => path),
    added: [...copy.keys()].filter((path) => !paths.has(path)).sort(),
    removed: [...paths].filter((path) => !copy.has(path) && !isDroppedByInstaller(path)),
  };
}

export function isSameFile(certified: Omit<ListedFile, "path">, found: HashedFile | null | undefined): boolean {
  return (
    found?.sha256 === certified.sha256 || Boolean(found?.isRewritten && found.installedHash === certified.installedHash)
  );
}

export const isSame = ({ changed, added, removed }: Differences) =>
  changed.length + added.length + removed.length === 0;

/** One line a file. */
export function differenceLines(differences: Differences): string[] {
  return (["changed", "added", "removed"] as const).flatMap((how) => differences[how].map((path) => `${how}: ${path}`));
}
