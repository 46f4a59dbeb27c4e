import compareVersions from "semver/functions/compare.js";
import validVersion from "semver/functions/valid.js";
import { encodeCommit } from "../../../../shared/chain/commitments.ts";
import { InvalidInput } from "../../../../shared/errors.ts";
import type { Hex } from "../../../../shared/hex.ts";
import { certificateCommitment } from "../../../../shared/kinds/skill/certificate-contract.ts";
import { parseSkill } from "../../../../shared/kinds/skill/file/skill-file.ts";
import { SKILL_FILE } from "../../../../shared/kinds/skill/folder/file-hash.ts";
import type { Round } from "../../../../shared/kinds/skill/reply-schemas.ts";
import { type Review, RULE_SET, reviewSkill } from "../../../../shared/kinds/skill/review/review.ts";
import type { Vote } from "../../../../shared/kinds/skill/review/vote.ts";
import type { Envelope, Statement } from "../../../../shared/proof/envelope.ts";
import { printable } from "../../../../shared/text/printable.ts";
import { DAY_SECONDS, isoTime, nowSeconds } from "../../../../shared/time.ts";
import type { Mail } from "../../../accounts/mail.ts";
import { claimsOf } from "./claims.ts";
import { type Faults, isAtStake } from "./faults.ts";
import { currentRound, type Submission, type SubmissionStore, withRound } from "./submission-store.ts";

const WAITS = "An earlier version of this skill is suspended, so this one waits for the issuer.";

export const commitWriteId = (payloadHash: Hex) => `commit:${payloadHash}`;

/** The built-in validators vote at once. */
export function openRound({ sandbox, votes }: Review, roundType: Round["roundType"]): Round {
  return {
    roundType,
    ruleSet: RULE_SET,
    openedAt: isoTime(nowSeconds()),
    outcome: "PENDING",
    sandbox,
    verdicts: votes,
    source: null,
    probes: null,
    payloadHash: null,
  };
}

type Content = Pick<Statement, "event" | "subject" | "claims">;

interface Context {
  submissions: SubmissionStore;
  faults: Faults;
  issue(content: Content): unknown;
  issueMark(content: Content): { id: Hex; envelope: Envelope };
  withdraw(submissionId: string): void;
  block(submissionId: string, reason: string): void;
  write(submissionId: string, write: { id: string; data: Hex }): void;
  mail(mail: Mail): void;
  /** Its public record is out of date. */
  changed(submissionId: string): void;
}

/** Changes a submission's status, inside the registry's transaction. */
export class Certifier {
  readonly #context: Context;

  constructor(context: Context) {
    this.#context = context;
  }

  /** Closes the round if it can be: any UNSAFE rejects, and approval takes every seat and every check. */
  decide(submission: Submission, seats: string[]): Submission {
    const { verdicts, source, probes, roundType } = currentRound(submission);
    const { faults, submissions } = this.#context;
    // A re-audit is the issuer's own decision.
    const isUnasked = roundType === "INITIAL_AUDIT";
    const refusal = isUnasked && faults.refusalOf(submission, submissions.folders.filesOf(submission.id));
    if (refusal) return this.#reject({ ...submission, reason: `Refused: ${refusal.message.replace(/\.$/, "")}.` });
    if (verdicts.some(({ verdict }) => verdict === "UNSAFE")) return this.#reject(submission);
    const hasAllVotes = seats.every((seat) =>
      verdicts.some(({ type, validator }) => type === "model" && validator === seat),
    );
    if (!(hasAllVotes && source && probes)) return submissions.save(submission);
    if (isUnasked && faults.mustWait(submission)) return this.#save({ ...submission, reason: WAITS, dueAt: null });
    const approved = this.#approve(submission);
    if (!isUnasked) {
      faults.clear(approved);
      this.resume(approved);
    }
    return approved;
  }

  /** It is no verdict on the file. */
  leaveUnpaid(submission: Submission): void {
    const unreviewed = { ...closed(withRound(submission, { verdicts: [] })), dueAt: null };
    const reason = "Its payment was never made, so it was not reviewed.";
    this.#save(submission.status === "PENDING" ? { ...unreviewed, status: "REJECTED", reason } : submission);
  }

  /**
   * A confirmed fault: it ends the certificates that cover the faulty files, in every account. Those are each of
   * `paths`, or else all of the submission's files together.
   */
  condemnFiles(faulty: Submission, reason: string, paths: string[] = []): void {
    const { submissions } = this.#context;
    const files = submissions.folders.filesOf(faulty.id);
    const stranger = paths.find((path) => path !== SKILL_FILE && !files.some((file) => file.path === path));
    if (stranger !== undefined) throw new InvalidInput(`files: this certificate covers no file ${printable(stranger)}`);
    if (files.length <= 1 || paths.includes(SKILL_FILE)) this.condemn(faulty, reason);
    else this.#suspend(faulty, reason);

    const named = files
      .filter(({ path }) => path !== SKILL_FILE && paths.includes(path))
      .map(({ sha256 }) => [{ sha256 }]);
    const together =
      paths.length === 0 && files.length > 1 ? [files.map(({ path, sha256 }) => ({ path, sha256 }))] : [];
    for (const fault of [...named, ...together]) {
      submissions.folders.addFault(fault);
      const copies = submissions.folders.covering(fault).map((id) => submissions.get(id));
      for (const copy of copies.filter(isAtStake)) this.#suspend(copy, reason);
    }
  }

  /** A confirmed fault in SKILL.md. */
  condemn(faulty: Submission, reason: string, { sparing }: { sparing?(copy: Submission): boolean } = {}): void {
    const { faults, submissions } = this.#context;
    for (const each of [faulty, ...faults.copiesOf(faulty).filter((copy) => isAtStake(copy) && !sparing?.(copy))]) {
      submissions.setFaulty(each.id, true);
      this.#suspend(each, reason);
    }
  }

  /** For good, in any state. It closes a round that is open, which must not undo this. */
  withdraw(submission: Submission, reason: string): Submission {
    const ended = this.#end(closed(submission), "SUSPENDED", { reason });
    this.#context.withdraw(submission.id);
    return ended;
  }

  /** Has the account's waiting submissions decided again. */
  resume({ publisher }: Submission): void {
    const { submissions } = this.#context;
    for (const waiting of submissions.waiting(publisher.accountId)) this.#save({ ...waiting, dueAt: nowSeconds() });
  }

  /** A withdrawal and a block. */
  #suspend(submission: Submission, reason: string): void {
    const { id, publisher, manifest, status } = submission;
    this.#context.block(id, reason);
    if (status === "SUSPENDED") return void this.#save({ ...closed(submission), dueAt: null });
    this.withdraw(submission, reason);
    this.#context.mail({
      to: { accountId: publisher.accountId },
      subject: `the certificate of ${manifest.name} is suspended`,
      blocks: [`The reason given: ${reason}`],
    });
  }

  #reject(open: Submission): Submission {
    const { submissions } = this.#context;
    const submission = { ...closed(open), dueAt: null };
    if (open.status === "PENDING" || open.status === "REJECTED")
      return this.#save({ ...submission, status: "REJECTED" });
    const reason = "It failed a re-audit.";
    const rejects = (votes: Vote[]) => votes.some(({ verdict }) => verdict === "UNSAFE");
    const models = currentRound(open).verdicts.filter(({ type }) => type === "model");
    // Its publisher's override is not part of the file, and a model reads the files alone.
    const skill = parseSkill(submissions.contentOf(open), { name: open.manifest.name });
    if (rejects(reviewSkill({ ...skill, manifest: skill.ownManifest }).votes)) this.condemn(submission, reason);
    else if (rejects(models) || (open.folder && !open.isOverrideAtFault)) this.condemnFiles(submission, reason);
    else this.#suspend(submission, reason);
    return submissions.get(open.id);
  }

  #approve(open: Submission): Submission {
    const { submissions, issueMark, write } = this.#context;
    const { id: payloadHash, envelope } = issueMark({
      event: "certified",
      subject: open.id,
      claims: claimsOf(open, submissions.folders.filesOf(open.id)),
    });
    write(open.id, { id: commitWriteId(payloadHash), data: encodeCommit(certificateCommitment(open.id, payloadHash)) });
    const others = submissions.approvedVersions(open).filter(({ id }) => id !== open.id);
    const approved = this.#save({
      ...withRound(open, { outcome: "APPROVED", payloadHash }),
      status: "APPROVED",
      reason: null,
      certificate: envelope,
      attempts: 0,
      dueAt: nowSeconds() + DAY_SECONDS,
    });

    const newest = others.reduce((best, other) => (isNewer(other, best) ? other : best), approved);
    const replaced = [approved, ...others].filter((version) => version !== newest);
    const claims = {
      reason: `Version ${newest.manifest.version ?? newest.id} has replaced it.`,
      replacedBy: newest.id,
    };
    return (
      replaced.map((version) => this.#end(version, "DEPRECATED", claims)).find(({ id }) => id === open.id) ?? approved
    );
  }

  #end(submission: Submission, status: "DEPRECATED" | "SUSPENDED", claims: { reason: string }): Submission {
    this.#context.issue({ event: status.toLowerCase(), subject: submission.id, claims });
    return this.#save({
      ...submission,
      status,
      reason: claims.reason,
      dueAt: currentRound(submission).outcome === "PENDING" ? submission.dueAt : null,
    });
  }

  #save(submission: Submission): Submission {
    this.#context.changed(submission.id);
    return this.#context.submissions.save(submission);
  }
}

function closed(submission: Submission): Submission {
  return currentRound(submission).outcome === "PENDING" ? withRound(submission, { outcome: "REJECTED" }) : submission;
}

/** By semver where both have one, and otherwise by the order of submission. */
function isNewer(a: Submission, b: Submission): boolean {
  const [first, second] = [a, b].map(({ manifest }) =>
    validVersion(manifest.version?.replace(/^(v?\d+\.\d+)$/, "$1.0")),
  );
  return ((first && second && compareVersions(first, second)) || a.position - b.position) > 0;
}
