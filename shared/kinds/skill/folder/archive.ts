// A zip, since `skills add` cuts a long name in a tar without a word.
import { unzipSync, zipSync } from "fflate";
import { type FolderFile, inListOrder } from "./file-list.ts";

export function archiveOf(files: FolderFile[]): Uint8Array {
  const entries: Record<string, Uint8Array> = {};
  for (const { path, bytes } of inListOrder(files)) entries[path] = bytes;
  // The library reads the time in the local zone.
  return zipSync(entries, { mtime: new Date(2000, 0, 1), level: 6 });
}

export function filesIn(archive: Uint8Array): FolderFile[] {
  return inListOrder(Object.entries(unzipSync(archive)).map(([path, bytes]) => ({ path, bytes })));
}
