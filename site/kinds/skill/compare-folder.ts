// A folder from the visitor's disk against a certificate. Nothing of it leaves the browser.
import { InvalidInput } from "../../../shared/errors.ts";
import { CERTIFICATES_PATH } from "../../../shared/kinds/skill/certificate-id.ts";
import { copyOf, type FoundFile, MAX_COPIED_BYTES } from "../../../shared/kinds/skill/folder/copy.ts";
import { type Differences, differencesOf } from "../../../shared/kinds/skill/folder/differences.ts";
import type { FileList, FullRecord } from "../../../shared/kinds/skill/reply-schemas.ts";
import { signedFiles } from "../../../shared/kinds/skill/signed-files.ts";
import { LITTER_PROBE_BYTES, mayBeInert } from "../../../shared/review/flow/litter.ts";
import { callApi } from "../../browser/call-api.ts";

const MAX_ENTRIES = 20_000;

type Found = { path: string; file: File };

export async function compareFolder(folder: FileSystemEntry | File[], record: FullRecord): Promise<Differences> {
  const { submissionId, coverage, sourceHash, certificate } = record;
  const served = coverage.folderHash
    ? (await callApi<FileList>(`${CERTIFICATES_PATH}/${submissionId}/files`)).files
    : [];
  // The page has checked the record's hashes against the signed ones.
  const { files } = signedFiles(
    { sourceHash, coverage, installedHashes: certificate?.statement.claims.installedHashes },
    served,
  );
  const found = Array.isArray(folder)
    ? folder.map((file) => ({ path: file.webkitRelativePath.replace(/^[^/]*\//, ""), file }))
    : await filesUnder(folder);

  let room = 2 * MAX_COPIED_BYTES;
  const wanted = new Set(files.map(({ path }) => path.toLowerCase()));
  const read = async ({ path, file }: Found): Promise<FoundFile> => {
    // Of any other file, only the start matters: it may be litter.
    const part = wanted.has(path.normalize("NFC").toLowerCase())
      ? file
      : file.slice(0, mayBeInert(path) ? LITTER_PROBE_BYTES : 0);
    room -= part === file ? part.size : 0;
    const bytes = room < 0 && part === file ? null : new Uint8Array(await part.arrayBuffer());
    return { path, read: () => bytes };
  };
  return differencesOf(files, copyOf(await Promise.all(found.map(read))));
}

async function filesUnder(root: FileSystemEntry): Promise<Found[]> {
  const found: Found[] = [];
  const waiting = [root];
  for (const entry of waiting) {
    if (waiting.length > MAX_ENTRIES) throw new InvalidInput("this folder has far more files than a skill");
    if (entry.isFile) {
      const file = await new Promise<File>((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject));
      found.push({ path: entry.fullPath.slice(root.fullPath.length + 1), file });
      continue;
    }
    // A reader hands a folder's entries over in batches.
    const reader = (entry as FileSystemDirectoryEntry).createReader();
    const next = () => new Promise<FileSystemEntry[]>((resolve, reject) => reader.readEntries(resolve, reject));
    for (let batch = await next(); batch.length > 0; batch = await next()) waiting.push(...batch);
  }
  return found;
}
