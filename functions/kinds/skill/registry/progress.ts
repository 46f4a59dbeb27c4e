import { messageOf, Permanent } from "../../../../shared/errors.ts";
import { parseSkill } from "../../../../shared/kinds/skill/file/skill-file.ts";
import type { Probe } from "../../../../shared/kinds/skill/reply-schemas.ts";
import { DAY_SECONDS, isoTime, nowSeconds } from "../../../../shared/time.ts";
import { logProblem } from "../../../http/log-problem.ts";
import { backoffMs } from "../../../outbound/waiting.ts";
import type { Env } from "../../../settings/env.ts";
import { setting } from "../../../settings/settings.ts";
import { shownToModels } from "../folders/shown-to-models.ts";
import { otherFilesOf } from "../folders/upload.ts";
import { isUnderWay, settle } from "../payment/settlement.ts";
import type { Certifier } from "./certifier.ts";
import { askModel, Unclear } from "./model-validator.ts";
import { checkSource, endpointStatusOf, probeEndpoints } from "./outside-checks.ts";
import { currentRound, isWaiting, type Submission, type SubmissionStore, withRound } from "./submission-store.ts";

const MAX_RETRY_MS = 15 * 60_000;
/** Longer than any step takes. If the object dies during one, it is taken up again after this. */
const LEASE_SECONDS = 90;
const PAYMENT_RETRY_MS = 30_000;
// About two minutes of answers that are no verdict.
const MAX_UNCLEAR_ANSWERS = 8;

interface Context {
  env: Env;
  submissions: SubmissionStore;
  certifier: Certifier;
  /** Tells the issuer of a round that has stopped. Call inside `commit`. */
  report(id: string, error: Permanent): void;
  /** Forgets one whose payment failed. Call inside `commit`. */
  remove(submission: Submission): void;
  commit<T>(id: string, change: () => T): Promise<T>;
}

/** The steps that wait on outside services: settling the payment, finishing a round, and the daily monitor. */
export class Progress {
  readonly #context: Context;
  readonly #busy = new Set<string>();

  constructor(context: Context) {
    this.#context = context;
  }

  /** Does whichever step is next. Never rejects. */
  async advance(id: string): Promise<void> {
    await this.#step(id, async (submission) => {
      if (submission.payment?.state === "settling") await this.#settle(submission);
      else if (currentRound(submission).outcome === "PENDING") await this.#review(submission);
      else await this.#monitor(submission);
    });
  }

  /** Where its payment is due for a look. Never rejects. */
  async settle(id: string): Promise<void> {
    if (this.#context.submissions.find("id", id)?.payment?.state === "settling")
      await this.#step(id, (submission) => this.#settle(submission));
  }

  hurry(submission: Submission): void {
    if (!this.#busy.has(submission.id)) this.#context.submissions.save({ ...submission, dueAt: nowSeconds() });
  }

  /** Takes up a round that has stopped. */
  resume(id: string): void {
    const submission = this.#stalled(id);
    if (submission)
      this.#context.submissions.save({ ...submission, stall: undefined, attempts: 0, dueAt: nowSeconds() });
  }

  /** A first round may be paid for, and nothing else would show that it is open. */
  mayAbandon(id: string): boolean {
    return this.#stalled(id)?.rounds.length !== 1;
  }

  /** A certificate stands as it did before that round. */
  abandon(id: string): void {
    const submission = this.#stalled(id);
    if (!submission) return;
    const dueAt = submission.status === "APPROVED" ? nowSeconds() + DAY_SECONDS : null;
    this.#context.submissions.save({ ...submission, rounds: submission.rounds.slice(0, -1), stall: undefined, dueAt });
  }

  #stalled(id: string): Submission | null {
    const submission = this.#context.submissions.find("id", id);
    return submission?.stall && currentRound(submission).outcome === "PENDING" ? submission : null;
  }

  async #step<T>(id: string, step: (submission: Submission) => Promise<T>): Promise<T | undefined> {
    const { submissions } = this.#context;
    const submission = submissions.find("id", id);
    if (!submission || submission.dueAt === null || submission.dueAt > nowSeconds()) return undefined;
    const attempts = submission.attempts + Number(!this.#busy.has(id));
    submissions.save({ ...submission, attempts, dueAt: nowSeconds() + LEASE_SECONDS });
    if (this.#busy.has(id)) return undefined;

    this.#busy.add(id);
    try {
      return await step(submission);
    } catch (error) {
      logProblem("submission_delayed", error, { submission: id });
      const dueAt = nowSeconds() + backoffMs(attempts, MAX_RETRY_MS) / 1000;
      await this.#update(
        id,
        (current) => current.dueAt !== null && submissions.save({ ...current, dueAt, delay: messageOf(error) }),
      ).catch(() => {});
      return undefined;
    } finally {
      this.#busy.delete(id);
    }
  }

  async #settle({ id, payment, submittedAt, attempts }: Submission): Promise<void> {
    const { env, submissions, certifier } = this.#context;
    if (!payment) return;
    const refusals: Permanent[] = [];
    const found = await settle(env, payment, { offeredAt: submittedAt, report: (error) => refusals.push(error) });
    // Only an answer to the first request tells the payer of a refusal.
    if (attempts > 0) found.refusal = payment.refusal;
    await this.#update(id, (stored) => {
      const current = { ...stored, payment: found, delay: undefined };
      if (refusals[0]) this.#context.report(id, refusals[0]);
      if (found.state === "unpaid")
        return found.refusal ? this.#context.remove(current) : certifier.leaveUnpaid(current);
      if (current.dueAt === null) return submissions.save(current);
      if (found.state === "settled") return submissions.save({ ...current, attempts: 0, dueAt: nowSeconds() });
      const pauseMs = backoffMs(current.attempts, isUnderWay(found, submittedAt) ? PAYMENT_RETRY_MS : MAX_RETRY_MS);
      return submissions.save({ ...current, dueAt: nowSeconds() + pauseMs / 1000 });
    });
  }

  async #review(submission: Submission): Promise<void> {
    const { env, submissions, certifier } = this.#context;
    const round = currentRound(submission);
    const seats = setting(env, "MODEL_VALIDATORS");
    // What a rule has rejected goes no further: no model can outvote it.
    const isRejected = round.verdicts.some(({ verdict }) => verdict === "UNSAFE");
    const absent = isRejected
      ? []
      : seats.filter(
          ({ name }) => !round.verdicts.some(({ type, validator }) => type === "model" && validator === name),
        );
    const others = absent.length > 0 && submission.folder ? await otherFilesOf(env, submission.folder) : undefined;
    const shown = shownToModels(submissions.contentOf(submission), others);
    const [source, probes, answers] = await Promise.all([
      round.source ?? (isRejected ? null : this.#checkSource(submission)),
      round.probes ?? (isRejected ? null : this.#probe(submission)),
      Promise.allSettled(absent.map((seat) => askModel(seat, shown))),
    ]);

    const verdicts = [
      ...round.verdicts,
      ...answers.flatMap((answer) => (answer.status === "fulfilled" ? [answer.value] : [])),
    ];
    const errors = answers.flatMap((answer): unknown[] => (answer.status === "rejected" ? [answer.reason] : []));
    const isLastTry = submission.attempts + 1 >= MAX_UNCLEAR_ANSWERS;
    const stop = errors.find(
      (error): error is Permanent => error instanceof Permanent && (isLastTry || !(error instanceof Unclear)),
    );
    const isStillOpen = await this.#update(submission.id, (current) => {
      if (current.rounds.length !== submission.rounds.length || currentRound(current).outcome !== "PENDING")
        return false;
      const decided = certifier.decide(
        withRound({ ...current, stall: undefined, delay: undefined }, { source, probes, verdicts }),
        seats.map(({ name }) => name),
      );
      if (currentRound(decided).outcome !== "PENDING" || isWaiting(decided)) return false;
      if (!stop) return true;
      submissions.save({ ...decided, stall: stop.message, dueAt: null });
      this.#context.report(submission.id, stop);
      return false;
    });
    if (isStillOpen) throw errors[0];
  }

  /** It reports, and changes no certificate. */
  async #monitor(submission: Submission): Promise<void> {
    const { submissions } = this.#context;
    const [source, probes] = await Promise.all([this.#checkSource(submission), this.#probe(submission)]);
    // What was found wrong stays so until it is found right.
    const last = submission.monitoring;
    const stillFails = last?.endpointStatus === "FAILED" && endpointStatusOf(probes) === "NOT_TESTED";
    const monitoring = {
      checkedAt: isoTime(nowSeconds()),
      source: source.status === "UNAVAILABLE" && last?.source.status === "MISMATCH" ? last.source : source,
      endpointStatus: endpointStatusOf(stillFails ? last.probes : probes),
      probes: stillFails ? last.probes : probes,
    };
    await this.#update(submission.id, (current) => {
      const isOpen = currentRound(current).outcome === "PENDING";
      submissions.save({
        ...current,
        monitoring,
        delay: undefined,
        attempts: 0,
        dueAt: isOpen ? nowSeconds() : current.status === "APPROVED" ? nowSeconds() + DAY_SECONDS : null,
      });
    });
  }

  #checkSource({ id, url, sourceHash }: Submission) {
    const { env, submissions } = this.#context;
    return checkSource(env, url, { sourceHash, files: submissions.folders.filesOf(id) });
  }

  /** Only API products, and also the calls that an override left out. */
  async #probe(submission: Submission): Promise<Probe[]> {
    const { env, submissions } = this.#context;
    if (submission.productType === "SKILL") return [];
    const { manifest, ownManifest } = parseSkill(submissions.contentOf(submission), submission.manifest);
    return probeEndpoints(env, [...new Set([...ownManifest.externalCalls, ...manifest.externalCalls])]);
  }

  /** Other requests have run meanwhile, so the change starts from the submission as it is now. */
  #update<T>(id: string, change: (current: Submission) => T): Promise<T> {
    return this.#context.commit(id, () => change(this.#context.submissions.find("id", id) as Submission));
  }
}
