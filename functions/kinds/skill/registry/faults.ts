// What a suspension means for other submissions. A fault in a file's content binds everyone, and all else one holder.

import type { Skill } from "../../../../shared/kinds/skill/file/skill-file.ts";
import type { ListedFile } from "../../../../shared/kinds/skill/folder/file-list.ts";
import { sha256Hex } from "../../../../shared/sha256-hex.ts";
import { Refusal } from "../../../http/refusal.ts";
import type { Blocks } from "../../../marks/withdrawal/blocks.ts";
import { currentRound, type Identity, type Submission, type SubmissionStore } from "./submission-store.ts";

const BARRED =
  "this file, whitespace aside, has a suspended certificate, and only a re-audit that the issuer opens can certify it again";
const BARRED_FOLDER =
  "this folder has the files of a suspended certificate, and only a re-audit that the issuer opens can certify them again";
const BLANKS = /[\s\p{Cf}\u0085]+/gu;

/** `looseHash` is the same for files that differ in whitespace alone. */
export function likenessOf({ ownManifest, lines }: Skill): Pick<Submission, "ownName" | "looseHash"> {
  return {
    ownName: ownManifest.name.toLowerCase().slice(0, 200),
    looseHash: sha256Hex(lines.join("").replace(BLANKS, "")),
  };
}

export class Faults {
  readonly #submissions: SubmissionStore;
  readonly #blocks: Blocks;

  constructor(submissions: SubmissionStore, blocks: Blocks) {
    this.#submissions = submissions;
    this.#blocks = blocks;
  }

  /** Why this account may not have this file certified, if so. */
  refusalOf(skill: Identity, files: ListedFile[]): Refusal | null {
    const takenDown = this.#blocksOf(skill).find(({ isTakedown }) => isTakedown);
    const reason = this.#blocks.ofHolder(skill.publisher) ?? takenDown?.reason;
    if (reason !== undefined)
      return new Refusal(
        403,
        `the issuer has taken down this ${takenDown ? "skill" : "account"}. The reason given: ${reason}`,
      );
    if (this.#submissions.hasFaultyContent(skill)) return new Refusal(409, BARRED);
    return this.#submissions.folders.faultsIn(files).length > 0 ? new Refusal(409, BARRED_FOLDER) : null;
  }

  /** Whether a suspended folder is so for its files, and not for its holder, and which files the issuer has named. */
  inFolder({ id, status }: Submission): { isFaulty: boolean; faultyHashes: string[] } {
    if (status !== "SUSPENDED") return { isFaulty: false, faultyHashes: [] };
    const { folders } = this.#submissions;
    const faults = folders.faultsIn(folders.filesOf(id));
    return {
      isFaulty: this.#submissions.isFaulty(id) || faults.length > 0,
      faultyHashes: faults.flat().flatMap(({ path, sha256 }) => (path === undefined ? sha256 : [])),
    };
  }

  /** Whether it is a new version of a skill that is suspended and still blocked. */
  mustWait(skill: Identity): boolean {
    return this.#blocksOf(skill).length > 0;
  }

  /** The issuer has passed this one: its content is sound, and its holder's earlier versions hold up no more. */
  clear(passed: Submission): void {
    for (const { id } of [passed, ...this.copiesOf(passed)]) this.#submissions.setFaulty(id, false);
    this.#submissions.folders.clearFaultsIn(this.#submissions.folders.filesOf(passed.id));
    this.#blocks.lift(passed.id);
    for (const { id, isTakedown } of this.#blocksOf(passed)) if (!isTakedown) this.#blocks.lift(id);
  }

  /**
   * The other submissions of this content. Whitespace can change a meaning, as in `rm -rf / tmp`, and a stranger must
   * not end a sound file with a faulty variant of it: another account's file counts only with the same
   * indentation and words on each line.
   */
  copiesOf(original: Submission): Submission[] {
    const shapeOf = (submission: Submission) => linesOf(this.#submissions.contentOf(submission));
    const shape = shapeOf(original);
    return this.#submissions
      .alike(original)
      .filter(
        (other) =>
          other.id !== original.id &&
          (other.sourceHash === original.sourceHash ||
            other.publisher.accountId === original.publisher.accountId ||
            shapeOf(other) === shape),
      );
  }

  #blocksOf(skill: Identity) {
    return this.#submissions.suspendedVersions(skill).flatMap((id) => {
      const block = this.#blocks.find(id);
      return block ? { id, ...block } : [];
    });
  }
}

/** Whether it has a certificate to lose, or a re-audit that could give it one. */
export function isAtStake(submission: Submission): boolean {
  const { outcome, roundType } = currentRound(submission);
  const isCertified = submission.status === "APPROVED" || submission.status === "DEPRECATED";
  return isCertified || (outcome === "PENDING" && roundType === "RE_AUDIT");
}

function linesOf(content: string): string {
  return content
    .split("\n")
    .map((line) => line.replace(/(\S)[ \t]+/g, "$1 ").trimEnd())
    .filter(Boolean)
    .join("\n");
}
