// A submitted folder is checked, reviewed and stored by the Worker that received it, so that the registry, which
// everything waits on, never spends seconds on one.
import { base64 } from "@scure/base";
import { InvalidInput } from "../../../../shared/errors.ts";
import { parseSkill, type Skill } from "../../../../shared/kinds/skill/file/skill-file.ts";
import { archiveOf, filesIn } from "../../../../shared/kinds/skill/folder/archive.ts";
import { SKILL_FILE } from "../../../../shared/kinds/skill/folder/file-hash.ts";
import {
  FOLDER_LIMITS,
  type FolderFile,
  folderHashOf,
  inListOrder,
  type ListedFile,
  MAX_FILES,
  MAX_FOLDER_BYTES,
  matchHashOf,
} from "../../../../shared/kinds/skill/folder/file-list.ts";
import { describeFaults, folderFaults } from "../../../../shared/kinds/skill/folder/folder-faults.ts";
import { installableAs } from "../../../../shared/kinds/skill/folder/installable.ts";
import { hashFile } from "../../../../shared/kinds/skill/folder/installed-hash.ts";
import { type Review, reviewSkill } from "../../../../shared/kinds/skill/review/review.ts";
import { sha256Hex } from "../../../../shared/sha256-hex.ts";
import { printable } from "../../../../shared/text/printable.ts";
import { Refusal } from "../../../http/refusal.ts";
import type { Env } from "../../../settings/env.ts";
import { openFile, putFile } from "../../../store/stored-files.ts";
import type { Folder } from "./folder-store.ts";

export interface Upload {
  files: FolderFile[];
  listed: (ListedFile & { size: number })[];
  installable?: { name: string; description: string };
}

export interface ReviewedFolder {
  folder: Folder;
  review: Review;
}

/** A second review of a folder. `isOverrideAtFault` if it is rejected only for its publisher's override. */
export interface SecondReview {
  review: Review;
  isOverrideAtFault: boolean;
}

export function readUpload(
  content: string,
  sent: { path: string; base64: string }[],
  { distribute }: { distribute: boolean },
): Upload {
  const own = new TextEncoder().encode(content);
  const bytes = sent.reduce(
    (sum, file) => sum + Math.floor((file.base64.replace(/=+$/, "").length * 3) / 4),
    own.length,
  );
  if (sent.length + 1 > MAX_FILES || bytes > MAX_FOLDER_BYTES)
    throw new Refusal(413, `files: a folder may have ${FOLDER_LIMITS}`);
  const files = inListOrder([{ path: SKILL_FILE, bytes: own }, ...sent.map(decoded)]);
  const faults = folderFaults(files);
  if (faults.length > 0) throw new InvalidInput(`files: ${printable(describeFaults(faults))}`);
  const installable = distribute ? installableAs(content) : undefined;
  if (installable && "fault" in installable)
    throw new InvalidInput(`distribute: for \`skills add\` to install it, ${installable.fault}`);
  const listed = files.map((file) => {
    const { isRewritten: _, ...hashes } = hashFile(file);
    return { ...hashes, size: file.bytes.length };
  });
  return { files, listed, installable };
}

export async function reviewAndStore(
  env: Env,
  skill: Skill,
  { files, listed, installable }: Upload,
): Promise<ReviewedFolder> {
  const review = reviewSkill(skill, othersOf(files));
  const archive = archiveOf(files);
  const folder = {
    hash: folderHashOf(listed),
    matchHash: matchHashOf(listed),
    fileCount: listed.length,
    archiveKey: await putFile(env, archive),
    distribution: installable && { ...installable, digest: `sha256:${sha256Hex(archive)}` },
  };
  return { folder, review };
}

export async function reviewAgain(
  env: Env,
  folder: Folder,
  { content, manifest }: { content: string; manifest: Skill["manifest"] },
): Promise<SecondReview> {
  const [skill, others] = [parseSkill(content, manifest), await otherFilesOf(env, folder)];
  const rejects = ({ votes }: Review) => votes.some(({ verdict }) => verdict === "UNSAFE");
  const review = reviewSkill(skill, others);
  return {
    review,
    isOverrideAtFault: rejects(review) && !rejects(reviewSkill({ ...skill, manifest: skill.ownManifest }, others)),
  };
}

/** All but SKILL.md. */
export async function otherFilesOf(env: Env, { archiveKey }: Folder): Promise<FolderFile[]> {
  return othersOf(filesIn(await (await openFile(env, archiveKey)).bytes()));
}

const othersOf = (files: FolderFile[]) => files.filter(({ path }) => path !== SKILL_FILE);

function decoded({ path, base64: text }: { path: string; base64: string }): FolderFile {
  try {
    return { path, bytes: base64.decode(text) };
  } catch {
    throw new InvalidInput(`files: the content of ${printable(path)} is not base64`);
  }
}
