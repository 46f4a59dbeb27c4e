import type { Hex } from "../../../../shared/hex.ts";
import { encodeBounty } from "../../../../shared/kinds/skill/certificate-contract.ts";
import { parseSkill } from "../../../../shared/kinds/skill/file/skill-file.ts";
import type * as wire from "../../../../shared/kinds/skill/reply-schemas.ts";
import { reviewSkill } from "../../../../shared/kinds/skill/review/review.ts";
import type { HeldMark } from "../../../../shared/marks/held-mark.ts";
import { isoTime, nowSeconds } from "../../../../shared/time.ts";
import type { MailTask } from "../../../accounts/mail.ts";
import { writerOf } from "../../../chain/object.ts";
import { type PageQuery, pageOf } from "../../../http/paging.ts";
import { Refusal } from "../../../http/refusal.ts";
import { MarkRegistry } from "../../../marks/mark-registry.ts";
import { evidenceLane } from "../../../marks/signing-registry.ts";
import { setting, settingGroup } from "../../../settings/settings.ts";
import type { OutboxStatus } from "../../../store/outbox.ts";
import { STUCK_AFTER_ATTEMPTS } from "../../../store/outbox.ts";
import { deleteFile } from "../../../store/stored-files.ts";
import type { SecondReview } from "../folders/upload.ts";
import { Certifier, commitWriteId, openRound } from "./certifier.ts";
import { Faults } from "./faults.ts";
import { FlagStore } from "./flag-store.ts";
import { skillHoldings } from "./holdings.ts";
import { Intake, type Offer, REVIEW_WAIT_MS, type SkillRequest } from "./intake.ts";
import * as limits from "./limits.ts";
import type { Certified } from "./outside-checks.ts";
import { Progress } from "./progress.ts";
import { skillReadings } from "./readings.ts";
import { listingOf, verificationOf } from "./replies.ts";
import { currentRound, isWaiting, type ListQuery, SubmissionStore } from "./submission-store.ts";
import { upgradeSubmission } from "./upgrade.ts";

const ADVANCED_AT_ONCE = 4;

/** The `id` of "discard" is an archive's key. */
type Task = { type: "changed" | "review" | "discard"; id: string };

export interface SkillRecord {
  verification: wire.Verification;
  live: wire.LiveStatus;
  newestStatementId: Hex | null;
  archiveKey?: string;
}

/** Submissions, their rounds of review, and the certificates that follow. */
export class Skills extends MarkRegistry<Task> {
  protected readonly kind = "skill";
  protected override readonly subjectsQuery = "SELECT id FROM submissions";
  readonly #submissions = new SubmissionStore(this.db);
  readonly #flags = new FlagStore(this.db);
  readonly #faults = new Faults(this.#submissions, this.blocks);
  readonly #certifier = new Certifier({
    submissions: this.#submissions,
    faults: this.#faults,
    issue: (content) => this.issue(content),
    issueMark: (content) => this.issueMark(content),
    withdraw: (id) => this.withdrawSubject(id),
    block: (id, reason) => this.blocks.add(id, reason),
    write: (id, write) => this.writeToChain(id, { ...write, contract: setting(this.env, "CERTIFICATES_ADDRESS") }),
    mail: (mail) => this.mail(mail),
    changed: (id) => this.#changed(id),
  });
  readonly #progress = new Progress({
    env: this.env,
    submissions: this.#submissions,
    certifier: this.#certifier,
    report: (id, error) => this.outbox.addFailed(reviewLane(id), { type: "review", id }, error),
    remove: (submission) => {
      this.#submissions.remove(submission);
      if (submission.folder)
        this.outbox.add(`archive:${submission.id}`, { type: "discard", id: submission.folder.archiveKey });
    },
    commit: (id, change) =>
      this.commitAndLog(id, () => {
        this.#changed(id);
        return change();
      }),
  });

  readonly #intake = new Intake({
    env: this.env,
    submissions: this.#submissions,
    faults: this.#faults,
    progress: this.#progress,
    quotas: this.quotas,
    checkKeys: () => this.checkKeys(),
    commit: (change) => this.commit(change),
  });

  protected readonly holdings = skillHoldings({
    submissions: this.#submissions,
    certifier: this.#certifier,
    upgrade: (id) =>
      upgradeSubmission(id, {
        env: this.env,
        submissions: this.#submissions,
        certifier: this.#certifier,
        hasBeenWithdrawn: () => this.hasBeenWithdrawn(id),
        withdrawSubject: () => this.withdrawSubject(id, { yields: true }),
        withdrawStatement: (statementId) => this.withdrawStatement(id, statementId, { yields: true }),
      }),
  });

  screen(request: SkillRequest, offer: Offer | null) {
    return this.#intake.screen(request, offer);
  }

  submit(request: SkillRequest, offer: Offer | null) {
    return this.#intake.submit(request, offer);
  }

  keepsArchive(key: string): boolean {
    return this.#submissions.folders.archives.has(key);
  }

  sourceOf(id: string) {
    const submission = this.#submissions.get(id);
    return {
      content: this.#submissions.contentOf(submission),
      manifest: submission.manifest,
      folder: submission.folder,
    };
  }

  /** A folder comes with its review. */
  async reaudit(id: string, second?: SecondReview): Promise<wire.Submitted> {
    this.commit(() => {
      const submission = this.#submissions.get(id);
      if (submission.payment?.state === "settling") throw new Refusal(409, "its payment is not settled yet");
      const waits =
        currentRound(submission).outcome === "PENDING" && (isWaiting(submission) || submission.stall !== undefined);
      this.outbox.clear(reviewLane(id));
      if (currentRound(submission).outcome === "PENDING" && !waits)
        throw new Refusal(409, "a round of this submission is still open");
      const round = openRound(
        second?.review ?? reviewSkill(parseSkill(this.#submissions.contentOf(submission), submission.manifest)),
        "RE_AUDIT",
      );
      this.#submissions.save({
        ...submission,
        // The issuer's round takes the place of the one that waited for it.
        rounds: [...(waits ? submission.rounds.slice(0, -1) : submission.rounds), round],
        reason: isWaiting(submission) ? null : submission.reason,
        isOverrideAtFault: second?.isOverrideAtFault,
        stall: undefined,
        attempts: 0,
        dueAt: nowSeconds(),
      });
    });
    return (await this.#intake.reviewBriefly(id)).submitted;
  }

  flag(id: string, flag: Pick<wire.Flag, "walletAddress" | "reason">, network: string) {
    return this.commit(() => {
      if (!this.#submissions.get(id).certificate) throw new Refusal(409, "this submission has no certificate to flag");
      this.quotas.spend(limits.FLAGS, network);
      return {
        flagId: this.#flags.add(id, flag),
        status: "open" as const,
        activeFlagCount: this.#flags.counts(id).open,
      };
    });
  }

  flags(query: PageQuery & { status?: string }): wire.FlagPage {
    return this.#flags.list(query);
  }

  dismissFlag(flagId: string): wire.Flag {
    return this.#flags.close(flagId, "dismissed");
  }

  /** The bounty is for the flag that leads to the suspension. */
  async confirmFlag(flagId: string, { reason, files }: { reason: string; files: string[] }): Promise<wire.Flag> {
    const bounty = settingGroup(this.env, "bounty");
    await this.checkKeys();
    const confirmed = this.commit(() => {
      const flag = this.#flags.close(flagId, "confirmed");
      const { submissionId, walletAddress: wallet } = flag;
      const submission = this.#submissions.get(submissionId);
      const wasSuspended = submission.status === "SUSPENDED";
      this.#certifier.condemnFiles(submission, reason, files);
      if (bounty && !wasSuspended) {
        const data = encodeBounty(submissionId, {
          wallet,
          token: bounty.BOUNTY_TOKEN_ADDRESS,
          amount: BigInt(bounty.BOUNTY_AMOUNT),
        });
        // In a lane of its own: an empty purse must not hold up a later commitment.
        this.writeToChain(`bounty ${flagId}`, {
          id: `bounty:${submissionId}:${wallet}`,
          contract: setting(this.env, "CERTIFICATES_ADDRESS"),
          data,
        });
      }
      return flag;
    });
    await this.outbox.emptied([evidenceLane(confirmed.submissionId)], REVIEW_WAIT_MS);
    return confirmed;
  }

  /** `views` are those that the caller has counted since it last asked. */
  async record(id: string, views = 0): Promise<SkillRecord | null> {
    const sealed = this.#submissions.find("id", id)?.rounds.findLast(({ payloadHash }) => payloadHash)?.payloadHash;
    const write = sealed ? await writerOf(this.env).statusOf(commitWriteId(sealed)) : null;
    // Read after that call, during which it may have been suspended.
    const submission = this.#submissions.find("id", id);
    if (!submission) return null;

    const flags = this.#flags.counts(id);
    const chain = { chainId: setting(this.env, "CHAIN_ID"), contract: setting(this.env, "CERTIFICATES_ADDRESS") };
    const verification = verificationOf(submission, { activeFlagCount: flags.open, onChain: null });
    if (write?.state === "mined" && verification.payloadHash === sealed)
      verification.onChain = { ...chain, transactionHash: write.transactionHash };
    const { valid, status } = verification;
    const live = {
      submissionId: id,
      valid,
      status,
      activeFlagCount: flags.open,
      flags,
      viewCount: this.#submissions.addViews(id, views),
      monitoring: submission.monitoring,
    };
    return {
      verification,
      live,
      newestStatementId: this.newestStatementId(id),
      archiveKey: submission.folder?.archiveKey,
    };
  }

  history(id: string): Pick<wire.FullRecord, "submittedAt" | "rounds" | "certificate"> {
    const { submittedAt, rounds, certificate } = this.#submissions.get(id);
    return { submittedAt: isoTime(submittedAt), rounds, certificate };
  }

  list(query: ListQuery): wire.ListingPage {
    const { items, next } = pageOf(this.#submissions.list({ ...query, limit: query.limit + 1 }), query.limit);
    const publicUrl = setting(this.env, "PUBLIC_URL");
    return {
      certificates: items.map((each) => listingOf(each, { publicUrl, ...this.#faults.inFolder(each) })),
      next,
    };
  }

  files(id: string): wire.FileList {
    const { folder } = this.#submissions.get(id);
    if (!folder) throw new Refusal(404, "this submission is of SKILL.md alone");
    return {
      folderHash: folder.hash,
      files: this.#submissions.folders.filesOf(id).map(({ installedHash: _, ...file }) => file),
    };
  }

  heldBy(accountId: string): HeldMark[] {
    return this.#submissions.heldBy(accountId).map(({ id, manifest: { name, version }, status }) => ({
      kind: "skill",
      subject: id,
      name: `${name} ${version ?? ""}`.trim(),
      status: status.toLowerCase(),
    }));
  }

  /** Counts a comparison, and returns what to compare with. */
  beginComparison(id: string, network: string): Certified {
    const { sourceHash } = this.#submissions.get(id);
    this.quotas.spend(limits.COMPARISONS, network);
    return { sourceHash, files: this.#submissions.folders.filesOf(id) };
  }

  override outboxStatus(): OutboxStatus {
    const { waiting, stuck } = super.outboxStatus();
    const delayed = this.#submissions
      .delayed(STUCK_AFTER_ATTEMPTS)
      .map(({ id, attempts, delay = "" }) => ({ lane: reviewLane(id), attempts, error: delay }));
    return { waiting, stuck: [...stuck, ...delayed] };
  }

  protected override async upkeep(): Promise<number | null> {
    await Promise.all(
      this.#submissions.due(nowSeconds(), ADVANCED_AT_ONCE).map(({ id }) => this.#progress.advance(id)),
    );
    const next = this.#submissions.nextDueAt();
    return next && next * 1000;
  }

  protected override async deliverOwn({ type, id }: Task): Promise<void> {
    if (type === "changed") return skillReadings.drop(id);
    if (type === "discard") return deleteFile(this.env, id);
    this.commit(() => this.#progress.resume(id));
  }

  protected override isNeeded(task: Task | MailTask): boolean {
    return task.type === "review" && !this.#progress.mayAbandon(task.id);
  }

  protected override dropped(task: Task | MailTask): void {
    if (task.type === "mail") super.dropped(task);
    else if (task.type === "review") this.#progress.abandon(task.id);
  }

  #changed(id: string): void {
    this.outbox.add(`cache:${id}`, { type: "changed", id });
  }
}

const reviewLane = (id: string) => `review:${id}`;
