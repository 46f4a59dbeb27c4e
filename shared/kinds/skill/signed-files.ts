import * as z from "zod";
import { BadReply } from "../../errors.ts";
import { SKILL_FILE } from "./folder/file-hash.ts";
import { folderHashOf, type ListedFile } from "./folder/file-list.ts";

const claimsSchema = z.object({
  sourceHash: z.string(),
  coverage: z.object({ folderHash: z.string().optional() }),
  installedHashes: z.record(z.string(), z.string()).default({}),
});

/** The files that a certificate covers. `served` is the server's list, which counts only if it is the one that was signed. */
export function signedFiles(claims: unknown, served: ListedFile[]): { files: ListedFile[]; isFolder: boolean } {
  const { sourceHash, coverage, installedHashes } = claimsSchema.safeParse(claims).data ?? {};
  if (!sourceHash || !installedHashes) throw new BadReply("the certificate names no file");
  const isFolder = coverage?.folderHash !== undefined;
  // A line end in a path, or a hash of another length, could make one list spell another.
  const isPlain = served.every(({ path, sha256 }) => !path.includes("\n") && /^[0-9a-f]{64}$/.test(sha256));
  if (isFolder && !(isPlain && folderHashOf(served) === coverage?.folderHash))
    throw new BadReply("the server's list of files is not the one that the certificate signs", "wrong_reply");
  const files = (isFolder ? served : [{ path: SKILL_FILE, sha256: sourceHash }]).map(({ path, sha256 }) => ({
    path,
    sha256,
    installedHash: Object.hasOwn(installedHashes, path) ? installedHashes[path] : undefined,
  }));
  return { files, isFolder };
}
