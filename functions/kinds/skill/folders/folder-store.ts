import type { ListedFile } from "../../../../shared/kinds/skill/folder/file-list.ts";
import type { FileList, Verification } from "../../../../shared/kinds/skill/reply-schemas.ts";
import type { Database } from "../../../store/database.ts";
import { StoredFiles } from "../../../store/stored-files.ts";

// A fault is filed under one of its files, since a folder that has the fault has them all.
const MIGRATIONS = [
  `CREATE TABLE folder_files (
     id TEXT NOT NULL, path TEXT NOT NULL, sha256 TEXT NOT NULL, size INTEGER NOT NULL, reading TEXT NOT NULL, installed_hash TEXT,
     PRIMARY KEY (id, path));
   CREATE INDEX folder_files_by_hash ON folder_files (sha256);
   CREATE TABLE folder_faults (sha256 TEXT NOT NULL, files TEXT NOT NULL, PRIMARY KEY (sha256, files))`,
];

/** What a submission keeps of its folder. */
export interface Folder {
  hash: string;
  matchHash: string;
  fileCount: number;
  archiveKey: string;
  distribution?: Verification["distribution"];
}

export type StoredFile = FileList["files"][number] & ListedFile;

/** Files that are harmful together. One without a path is harmful under any. */
export type FolderFault = { path?: string; sha256: string }[];

export class FolderStore {
  readonly archives: StoredFiles;
  readonly #db: Database;

  constructor(db: Database) {
    db.migrate("folders", MIGRATIONS);
    this.#db = db;
    this.archives = new StoredFiles(db);
  }

  add(id: string, { archiveKey }: Folder, files: StoredFile[]): void {
    this.archives.add(archiveKey);
    for (const { path, sha256, size, reading, installedHash } of files)
      this.#db.write(
        "INSERT INTO folder_files VALUES (?, ?, ?, ?, ?, ?)",
        id,
        path,
        sha256,
        size,
        reading,
        installedHash ?? null,
      );
  }

  remove(id: string, { archiveKey }: Folder): void {
    this.archives.remove(archiveKey);
    this.#db.write("DELETE FROM folder_files WHERE id = ?", id);
  }

  /** In the order of the list. None for a submission of SKILL.md alone. */
  filesOf(id: string): StoredFile[] {
    return this.#db
      .all<FileList["files"][number] & { installed: string | null }>(
        "SELECT path, sha256, size, reading, installed_hash AS installed FROM folder_files WHERE id = ? ORDER BY path",
        id,
      )
      .map(({ installed, ...file }) => (installed ? { ...file, installedHash: installed } : file));
  }

  /** The submissions whose folders have all of these files. */
  covering(fault: FolderFault): string[] {
    return this.#db
      .all<{ id: string }>("SELECT DISTINCT id FROM folder_files WHERE sha256 = ?", keyOf(fault))
      .flatMap(({ id }) => (covers(this.filesOf(id), fault) ? id : []));
  }

  addFault(fault: FolderFault): void {
    this.#db.write("INSERT OR IGNORE INTO folder_faults VALUES (?, ?)", keyOf(fault), JSON.stringify(fault));
  }

  faultsIn(files: ListedFile[]): FolderFault[] {
    return this.#db
      .all<{ files: string }>(
        "SELECT files FROM folder_faults WHERE sha256 IN (SELECT value FROM json_each(?))",
        JSON.stringify(files.map(({ sha256 }) => sha256)),
      )
      .map((row) => JSON.parse(row.files) as FolderFault)
      .filter((fault) => covers(files, fault));
  }

  clearFaultsIn(files: ListedFile[]): void {
    for (const fault of this.faultsIn(files))
      this.#db.write("DELETE FROM folder_faults WHERE sha256 = ? AND files = ?", keyOf(fault), JSON.stringify(fault));
  }
}

export function covers(files: ListedFile[], fault: FolderFault): boolean {
  const known = new Set(files.flatMap(({ path, sha256 }) => [sha256, `${sha256} ${path}`]));
  return fault.every(({ path, sha256 }) => known.has(path === undefined ? sha256 : `${sha256} ${path}`));
}

/** SKILL.md is the file that the fewest other folders have. */
function keyOf(fault: FolderFault): string {
  return (fault.find(({ path }) => path === "SKILL.md") ?? fault[0])?.sha256 ?? "";
}
