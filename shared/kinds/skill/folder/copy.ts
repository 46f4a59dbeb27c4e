import { isInert } from "../../../review/flow/litter.ts";
import type { Copy } from "./differences.ts";
import { SKILL_FILE } from "./file-hash.ts";
import { MAX_FOLDER_BYTES } from "./file-list.ts";
import { type HashedFile, hashFile } from "./installed-hash.ts";
import { listedPaths } from "./paths.ts";

/** Room for a certified file in UTF-16, or with CRLF. */
export const MAX_COPIED_BYTES = 3 * MAX_FOLDER_BYTES;

export interface FoundFile {
  path: string;
  /** Null for what cannot be the certified file: it is too large, no plain file, or a link that leaves the folder. */
  read(): Uint8Array | null;
}

/** Litter is no part of a copy, unless it could run. Two names for one path can both be read, so neither matches. */
export function copyOf(found: FoundFile[]): Copy {
  const kept = found.filter((file) => !isInert(file));
  const paths = listedPaths(kept.map(({ path }) => path));
  const copy = new Map<string, () => HashedFile | null>();
  for (const [position, { read }] of kept.entries()) {
    const path = paths[position] ?? SKILL_FILE;
    let hashed: HashedFile | null | undefined = copy.has(path) ? null : undefined;
    copy.set(path, () => {
      const bytes = hashed === undefined && read();
      if (bytes !== false) hashed = bytes && hashFile({ path, bytes });
      return hashed ?? null;
    });
  }
  return copy;
}
