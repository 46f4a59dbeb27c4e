// Taking a submission in: its refusals, its payment, and the first seconds of its review.
import type { Publisher } from "../../../../shared/accounts/publisher.ts";
import type { SkillManifest } from "../../../../shared/kinds/skill/file/skill-file.ts";
import { nameHashOf } from "../../../../shared/kinds/skill/folder/file-list.ts";
import { installedFormOf } from "../../../../shared/kinds/skill/folder/installed-hash.ts";
import type { ProductType, Submitted } from "../../../../shared/kinds/skill/reply-schemas.ts";
import { reviewSkill } from "../../../../shared/kinds/skill/review/review.ts";
import { nowSeconds } from "../../../../shared/time.ts";
import type { Env } from "../../../settings/env.ts";
import type { Quotas } from "../../../store/quotas.ts";
import { randomHex } from "../../../store/secrets.ts";
import type { ReviewedFolder, Upload } from "../folders/upload.ts";
import { admit, isUnderWay } from "../payment/settlement.ts";
import type { Payment } from "../payment/x402.ts";
import { openRound } from "./certifier.ts";
import { type Faults, likenessOf } from "./faults.ts";
import * as limits from "./limits.ts";
import { parseSubmitted } from "./parse-submitted.ts";
import type { Progress } from "./progress.ts";
import { reasonsOf } from "./replies.ts";
import type { Identity, Submission, SubmissionStore } from "./submission-store.ts";

export const REVIEW_WAIT_MS = 3000;

export interface SkillRequest {
  publisher: Publisher;
  url: string;
  productType: ProductType;
  content: string;
  override?: Partial<SkillManifest>;
  files?: Upload["listed"];
  reviewed?: ReviewedFolder;
}

/** Where a payment is due. */
export interface Offer {
  requestHash: string;
  payment: Payment | null;
}

export type Outcome = { submitted: Submitted; payment: Payment | null } | { unpaid: string };

interface Context {
  env: Env;
  submissions: SubmissionStore;
  faults: Faults;
  progress: Progress;
  quotas: Quotas;
  checkKeys(): Promise<unknown>;
  commit<T>(change: () => T): T;
}

export class Intake {
  readonly #context: Context;

  constructor(context: Context) {
    this.#context = context;
  }

  /** Throws what it would be refused with. Answers a request that is repeated or unpaid, and is null for any other. */
  screen(request: SkillRequest, offer: Offer | null): Outcome | Promise<Outcome> | null {
    const { identity } = identify(request);
    const early = offer && this.#repeated(identity, offer);
    if (early) return early;
    this.#assertNotBarred(identity, request);
    this.#context.quotas.assertLeft(limits.SUBMISSIONS, request.publisher.accountId);
    return offer && !offer.payment
      ? { unpaid: "payment is required: send an x402 payment in the PAYMENT-SIGNATURE header" }
      : null;
  }

  /** Nothing is charged for a request that is refused, and nothing twice for one that is sent again. */
  async submit(request: SkillRequest, offer: Offer | null): Promise<Outcome> {
    const { env, submissions, quotas } = this.#context;
    const early = this.screen(request, offer);
    if (early) return early;
    const { skill, identity } = identify(request);
    await this.#context.checkKeys();
    const offered = offer?.payment ? await admit(env, offer.payment) : null;
    const raced = offer && this.#repeated(identity, offer);
    if (raced) return raced;
    if (offered && "unpaid" in offered) return offered;

    const { url, productType, publisher, files = [], reviewed } = request;
    const review = reviewed?.review ?? reviewSkill(skill);
    // Stored before the money moves, so that a paid submission cannot be lost.
    const { id } = this.#context.commit(() => {
      this.#assertNotBarred(identity, request);
      quotas.spend(limits.SUBMISSIONS, publisher.accountId);
      const unjudged = { status: "PENDING", reason: null, certificate: null, monitoring: null, attempts: 0 } as const;
      const draft = {
        id: randomHex(12),
        url,
        productType,
        ...identity,
        installedHash: installedFormOf(request.content).installedHash,
        ...(reviewed && { folder: reviewed.folder, nameHash: nameHashOf(skill.ownManifest.name) }),
        ...unjudged,
        rounds: [openRound(review, "INITIAL_AUDIT")],
        payment: offered,
        submittedAt: nowSeconds(),
        dueAt: nowSeconds(),
      };
      if (reviewed)
        submissions.folders.add(
          draft.id,
          reviewed.folder,
          files.map((file) => ({ ...file, reading: review.readings.get(file.path) ?? "none" })),
        );
      return submissions.add(draft, skill.lines.join("\n"));
    });
    return this.#payAndReview(id);
  }

  #assertNotBarred(identity: Identity, { files = [] }: SkillRequest): void {
    const refusal = this.#context.faults.refusalOf(identity, files);
    if (refusal) throw refusal;
  }

  /** The answer to a request that has a payment already. Null for a new one. */
  #repeated(skill: Identity, { requestHash, payment }: Offer): Outcome | Promise<Outcome> | null {
    const same = payment && this.#context.submissions.find("payment_id", payment.id);
    if (same && same.payment?.requestHash !== requestHash)
      return { unpaid: "this payment has bought another submission" };
    const earlier = same ?? this.#context.submissions.awaitingPayer(skill, requestHash);
    if (!earlier?.payment) return null;
    const { id, payment: stored, submittedAt } = earlier;
    if (!same && stored.state === "settling" && !(payment && isUnderWay(stored, submittedAt))) return null;
    // A second payment could be made beside the first, so the first is tried again in its place.
    if (stored.state === "settling" && stored.refusal) this.#context.progress.hurry(earlier);
    return this.#payAndReview(id);
  }

  async #payAndReview(id: string): Promise<Outcome> {
    await this.#context.progress.settle(id);
    const submission = this.#context.submissions.find("id", id);
    if (!submission || submission.payment?.state === "unpaid")
      return { unpaid: "the payment was not made, and no longer can be" };
    const { payment } = submission;
    if (payment?.refusal) {
      if (payment.state === "settling") return { unpaid: payment.refusal };
      this.#context.submissions.save({ ...submission, payment: { ...payment, refusal: undefined } });
    }
    return this.reviewBriefly(id);
  }

  /** A round that takes longer goes on by the alarm. */
  async reviewBriefly(id: string) {
    await Promise.race([this.#context.progress.advance(id), scheduler.wait(REVIEW_WAIT_MS)]);
    return outcomeOf(this.#context.submissions.get(id));
  }
}

function identify({ content, override, publisher }: SkillRequest) {
  const skill = parseSubmitted(content, override);
  return {
    skill,
    identity: { publisher, manifest: skill.manifest, sourceHash: skill.sourceHash, ...likenessOf(skill) },
  };
}

function outcomeOf(submission: Submission) {
  const { id, status, folder, payment } = submission;
  return { submitted: { submissionId: id, status, reasons: reasonsOf(submission), folderHash: folder?.hash }, payment };
}
