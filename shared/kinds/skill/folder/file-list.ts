// The list that a folder certificate signs: one line `<sha256>  <path>\n` a file, in the order of the paths' UTF-8 bytes.
import { sha256Hex } from "../../../sha256-hex.ts";
import { SKILL_FILE } from "./file-hash.ts";

export const MAX_FILES = 500;
export const MAX_FOLDER_BYTES = 10 * 2 ** 20;
export const FOLDER_LIMITS = "500 files and 10 MiB";

export interface FolderFile {
  /** From the folder, with `/`, in Unicode's form NFC. */
  path: string;
  bytes: Uint8Array;
}

export interface ListedFile {
  path: string;
  sha256: string;
  /** Of a SKILL.md: see installed-hash.ts. */
  installedHash?: string;
}

export const isSkillFile = (path: string) => path === SKILL_FILE || path.endsWith(`/${SKILL_FILE}`);

/** `skills add` leaves these out of a copy from Git or from a folder. */
export function isDroppedByInstaller(path: string): boolean {
  return /(?:^|\/)(?:metadata\.json$|__pycache__\/|__pypackages__\/)/.test(path);
}

export function inListOrder<File extends { path: string }>(files: File[]): File[] {
  const keyOf = (path: string) => String.fromCharCode(...new TextEncoder().encode(path));
  const keyed = files.map((file) => ({ file, key: keyOf(file.path) }));
  return keyed.sort((a, b) => Number(a.key > b.key) - Number(a.key < b.key)).map(({ file }) => file);
}

export function folderHashOf(files: ListedFile[]): string {
  return sha256Hex(
    inListOrder(files)
      .map(({ path, sha256 }) => `${sha256}  ${path}\n`)
      .join(""),
  );
}

/** The same for a folder and for what an installer makes of it. It finds a certificate, and proves nothing. */
export function matchHashOf(files: ListedFile[]): string {
  const kept = files.filter(({ path }) => !isDroppedByInstaller(path));
  return folderHashOf(kept.map(({ path, sha256, installedHash }) => ({ path, sha256: installedHash ?? sha256 })));
}

/** A skill is looked up by this, so that the issuer does not learn the names of private ones. */
export function nameHashOf(name: string): string {
  return sha256Hex(name.toLowerCase());
}
