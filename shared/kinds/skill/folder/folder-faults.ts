import { isAppleDouble, isLitter } from "../../../review/flow/litter.ts";
import type { FolderFile } from "./file-list.ts";
import { type Fault, pathFaults } from "./paths.ts";
import { secretFaults } from "./secrets.ts";

/** Why a folder with these files cannot be certified, whatever its review would find. */
export function folderFaults(files: FolderFile[]): Fault[] {
  const paths = files.map(({ path }) => path);
  return [
    ...pathFaults(paths),
    ...files
      .filter(({ path, bytes }) => isLitter(path) || isAppleDouble(path, bytes))
      .map(({ path }) => ({ path, cause: "is litter, and no part of a skill" })),
    ...secretFaults(files),
  ];
}

export function describeFaults(faults: Fault[]): string {
  const named = faults.slice(0, 20).map(({ path, cause }) => `${path.slice(0, 300)} ${cause}`);
  return `${named.join("; ")}${faults.length > named.length ? `; and ${faults.length - named.length} more` : ""}`;
}
