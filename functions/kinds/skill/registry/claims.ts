import { SKILL_FILE } from "../../../../shared/kinds/skill/folder/file-hash.ts";
import type { ListedFile } from "../../../../shared/kinds/skill/folder/file-list.ts";
import { canonicalJson } from "../../../../shared/proof/canonical.ts";
import { sha256Hex } from "../../../../shared/sha256-hex.ts";
import { findingsOfRound } from "./replies.ts";
import { currentRound, type Submission } from "./submission-store.ts";

// An entry of the log has under 64 KiB.
const MAX_LISTED_CHARACTERS = 6000;
const MAX_WARNINGS = { file: 90, folder: 50 };
const MAX_INSTALLED_HASHES = 20;

/** No excerpt goes into the log. The manifest goes by its hash, and so does a long list of files. */
export function claimsOf(submission: Submission, files: ListedFile[]) {
  const { manifest, publisher, productType, url, sourceHash, installedHash, folder } = submission;
  const round = currentRound(submission);
  const { retainedWarnings, ...found } = findingsOfRound(submission, round);
  const list = files.map(({ path, sha256 }) => ({ path, sha256 }));
  const skillFiles = [{ path: SKILL_FILE, installedHash }, ...files].filter((file) => file.installedHash);
  return {
    skillName: manifest.name,
    skillVersion: manifest.version,
    publisher: { accountId: publisher.accountId, name: publisher.name },
    productType,
    url,
    sourceHash,
    ...found,
    files: folder && JSON.stringify(list).length <= MAX_LISTED_CHARACTERS ? list : undefined,
    installedHashes: Object.fromEntries(
      skillFiles.slice(0, MAX_INSTALLED_HASHES).map((file) => [file.path, file.installedHash]),
    ),
    archiveDigest: folder?.distribution?.digest,
    ruleSet: round.ruleSet,
    manifestSha256: sha256Hex(canonicalJson(manifest)),
    retainedWarnings: retainedWarnings
      .slice(0, MAX_WARNINGS[folder ? "folder" : "file"])
      .map(({ rule, severity, path, line }) => ({ rule, severity, path, line })),
  };
}
