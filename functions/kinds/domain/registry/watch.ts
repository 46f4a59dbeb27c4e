import { RULE_SET } from "../../../../shared/kinds/domain/scan/checks.ts";
import { carryOver, isComplete, resultsOf, scoreOf } from "../../../../shared/kinds/domain/scan/score.ts";
import { subscriptionStatus } from "../../../../shared/kinds/domain/status.ts";
import { parseTarget, type Target } from "../../../../shared/kinds/domain/target.ts";
import { DAY_SECONDS, nowSeconds } from "../../../../shared/time.ts";
import type { Env } from "../../../settings/env.ts";
import type { Quotas } from "../../../store/quotas.ts";
import type { Inspection } from "../inspection/inspect.ts";
import type { AttestationStore } from "./attestation-store.ts";
import type { Attester, Issued } from "./attester.ts";
import type { ControlStore, Watched } from "./control-store.ts";
import type { Warnings } from "./grace.ts";
import { revocationTime, warningTopic } from "./grace.ts";
import * as letters from "./letters.ts";
import { heldToMinimum, missedMinimum } from "./minimum-score.ts";
import type { Plans } from "./plans.ts";
import { movedWhenReady } from "./rule-set-move.ts";

const FIRST_RETRY_SECONDS = 15 * 60;
const REMINDER_DAYS = [3, 14];

interface Context extends Warnings {
  env: Env;
  controls: ControlStore;
  records: AttestationStore;
  attester: Attester;
  quotas: Quotas;
  plans: Plans;
  publishGate(target: Target): void;
}

/** Keeps each held domain's mark true to what was last seen. Runs inside the registry's transaction. */
export class Watch {
  readonly #context: Context;

  constructor(context: Context) {
    this.#context = context;
  }

  /** Control was seen: the account is the holder from now on. */
  recordProof({ domain, accountId, startedAt, control, scan }: Inspection, { isAsked }: { isAsked: boolean }): void {
    const { controls, records, mail, publishGate } = this.#context;
    const before = controls.watched(domain);
    if (!control.method || !scan) return;
    if (before?.accountId !== accountId) {
      // A record that anyone left behind must not win the domain back.
      controls.endOtherChallenges(accountId, domain);
      for (const target of records.setHolder(domain, accountId)) publishGate(target);
      if (before) mail({ to: { accountId: before.accountId }, ...letters.takenOver(domain) });
    }
    const own = before?.accountId === accountId ? before : null;
    if (own && own.checkStartedAt > startedAt) return;
    const isCurrent = own?.ruleSet === RULE_SET;
    const judged =
      own && !isCurrent && !isAsked
        ? movedWhenReady(own, scan, this.#context)
        : { ruleSet: RULE_SET, scan: carryOver(isCurrent ? own.scan : null, scan) };
    const watched = {
      domain,
      accountId,
      method: control.method,
      checkStartedAt: startedAt,
      missingSince: null,
      ...judged,
      lowSince: own?.lowSince,
      attested: own?.attested ?? null,
      reminded: own?.reminded ?? null,
      ...nextCheck(own?.retries ?? 0, isComplete(scan)),
    };
    controls.watch(heldToMinimum(watched, scan, this.#context));
    if (!own || missedMinimum(this.#context.env, watched.scan)) this.#context.plans.settle(domain);
  }

  /** The daily check. Its result is dropped if the domain changed hands or was checked again meanwhile. */
  recordRecheck(inspection: Inspection): void {
    const { domain, accountId, startedAt, control } = inspection;
    const watched = this.#context.controls.watched(domain);
    if (watched?.accountId !== accountId || watched.checkStartedAt > startedAt) return;

    const checked = { ...watched, checkStartedAt: startedAt };
    if (control.method) this.recordProof(inspection, { isAsked: false });
    else if (control[watched.method].result === "absent" && control.dns.result === "absent") {
      this.#recordAbsence(checked, control[watched.method].detail);
    } else this.#context.controls.watch({ ...checked, ...nextCheck(watched.retries, false) });
    this.attestIfDue(domain);
    this.remind(domain);
  }

  /** Attests when a result has changed or no attestation stands, and nothing bars it. */
  attestIfDue(domain: string): Issued | null {
    const { controls, records, attester } = this.#context;
    const target = parseTarget(domain, "Domain");
    const watched = controls.watched(domain);
    if (!watched || watched.missingSince !== null || !attester.mayEarn(target, watched.accountId)) return null;
    if (subscriptionStatus(records.subscription(target.hash), nowSeconds()) !== "active") return null;

    const scan = { ruleSet: watched.ruleSet, results: resultsOf(watched.scan) };
    const score = scoreOf(scan.results);
    const attested = JSON.stringify(scan);
    if (
      score === null ||
      missedMinimum(this.#context.env, watched.scan) ||
      (attested === watched.attested && attester.unrevoked(target))
    )
      return null;
    controls.watch({ ...watched, attested });
    return attester.attest(target, {
      score,
      accountId: watched.accountId,
      basis: { basis: "scan", control: watched.method, scan },
    });
  }

  remind(domain: string): void {
    const { controls, records, mail } = this.#context;
    const watched = controls.watched(domain);
    const { hash } = parseTarget(domain, "Domain");
    if (records.subscriptionSource(hash) === "renewing") return;
    const expiresAt = records.subscription(hash)?.expiresAt ?? 0;
    const left = expiresAt - nowSeconds();
    const stage = REMINDER_DAYS.find((days) => left > 0 && left <= days * DAY_SECONDS);
    if (!watched || !stage || watched.reminded === `${expiresAt}:${stage}`) return;
    controls.watch({ ...watched, reminded: `${expiresAt}:${stage}` });
    mail({ to: { accountId: watched.accountId }, ...letters.lapsing(domain, expiresAt) });
  }

  #recordAbsence(watched: Watched, found: string): void {
    const { controls, attester, mail } = this.#context;
    const { domain, accountId } = watched;
    const now = nowSeconds();
    const missingSince = watched.missingSince ?? now;
    const revokesAt = revocationTime("missingSince", watched, this.#context);
    if (watched.missingSince === null)
      mail(
        { to: { accountId }, ...letters.proofMissing(domain, { found, revokesAt }) },
        warningTopic("missingSince", domain),
      );
    if (now < revokesAt) {
      controls.watch({ ...watched, missingSince, retries: 0, nextCheckAt: Math.min(now + DAY_SECONDS, revokesAt) });
      return;
    }

    controls.unwatch(domain);
    this.#context.plans.settle(domain);
    const target = parseTarget(domain, "Domain");
    if (!attester.unrevoked(target)) return;
    attester.revoke(target, "The proof of control of the domain is gone.");
    mail({ to: { accountId }, ...letters.controlLost(domain) });
  }
}

/** Daily; sooner, with a growing pause, while something could not be found out. */
function nextCheck(retries: number, isSettled: boolean): Pick<Watched, "retries" | "nextCheckAt"> {
  const pause = isSettled ? DAY_SECONDS : Math.min(DAY_SECONDS, FIRST_RETRY_SECONDS * 2 ** retries);
  return { retries: isSettled ? 0 : retries + 1, nextCheckAt: nowSeconds() + pause };
}
