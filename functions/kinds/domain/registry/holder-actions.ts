import { InvalidInput } from "../../../../shared/errors.ts";
import { challengeFor } from "../../../../shared/kinds/domain/challenge.ts";
import type { Holding } from "../../../../shared/kinds/domain/holding.ts";
import { scanReport } from "../../../../shared/kinds/domain/scan-report.ts";
import { subscriptionStatus } from "../../../../shared/kinds/domain/status.ts";
import { isFileHash, parseTarget, type Target } from "../../../../shared/kinds/domain/target.ts";
import { nowSeconds } from "../../../../shared/time.ts";
import { Refusal } from "../../../http/refusal.ts";
import type { Env } from "../../../settings/env.ts";
import type { Quotas } from "../../../store/quotas.ts";
import type { Inspection } from "../inspection/inspect.ts";
import type { AttestationStore } from "./attestation-store.ts";
import type { Attester, Issued } from "./attester.ts";
import type { ControlStore } from "./control-store.ts";
import * as limits from "./limits.ts";
import { missedMinimum } from "./minimum-score.ts";
import type { Plans } from "./plans.ts";
import type { Watch } from "./watch.ts";

export interface HolderRequest {
  accountId: string;
  target: Target;
  /** The proven domain that a document or an article is attested by. */
  domain?: string;
  contentHash?: string;
}

interface Context {
  env: Env;
  controls: ControlStore;
  records: AttestationStore;
  attester: Attester;
  watch: Watch;
  plans: Plans;
  quotas: Quotas;
}

/** What an account may do with marks. Runs inside the registry's transaction. */
export class HolderActions {
  readonly #context: Context;

  constructor(context: Context) {
    this.#context = context;
  }

  holding(accountId: string, domain: string): Holding {
    const { env, controls, records } = this.#context;
    const { hash } = parseTarget(domain, "Domain");
    const holder = controls.watched(domain);
    const own = holder?.accountId === accountId ? holder : null;
    const subscription = records.subscription(hash);
    const minScore = own && missedMinimum(env, own.scan);
    return {
      domain,
      ...challengeFor(domain, this.token(accountId, domain)),
      control: !own ? "unproven" : own.missingSince === null ? "proven" : "missing",
      revokesAt: own?.missingSince ? own.missingSince + limits.GRACE_SECONDS : null,
      checkedAt: own && Math.floor(own.checkStartedAt / 1000),
      scan: own && scanReport(domain, own),
      belowMinimum: minScore
        ? { minScore, revokesAt: own.lowSince ? own.lowSince + limits.GRACE_SECONDS : null }
        : null,
      subscription: { status: subscriptionStatus(subscription, nowSeconds()), subscription },
      mark: (holder ?? records.ownership(hash)).accountId === accountId ? records.mark(hash) : null,
    };
  }

  token(accountId: string, domain: string): string {
    const token = this.#context.controls.token(accountId, domain);
    if (!token) throw new Refusal(404, `this account has not added ${domain}`);
    return token;
  }

  add(accountId: string, domain: string): void {
    const { controls } = this.#context;
    if (controls.token(accountId, domain)) return;
    if (controls.domainsOf(accountId).length >= limits.MAX_DOMAINS_AN_ACCOUNT) {
      throw new Refusal(409, `an account can have ${limits.MAX_DOMAINS_AN_ACCOUNT} domains; remove one first`);
    }
    controls.newToken(accountId, domain);
  }

  remove(accountId: string, domain: string): void {
    const { controls, attester } = this.#context;
    this.token(accountId, domain);
    if (controls.watched(domain)?.accountId === accountId) {
      if (attester.unrevoked(parseTarget(domain, "Domain")))
        throw new Refusal(409, `revoke the mark of ${domain} first`);
      controls.unwatch(domain);
      this.#context.plans.settle(domain);
    }
    controls.removeToken(accountId, domain);
  }

  /** The attestation that stands for this holder afterwards, if any. */
  prove(inspection: Inspection): Issued | null {
    const { attester, watch, quotas, controls, records } = this.#context;
    const { accountId, domain, token } = inspection;
    const target = parseTarget(domain, "Domain");
    if (this.token(accountId, domain) !== token)
      throw new Refusal(409, "the challenge has changed; publish the new value");
    attester.assertNotBlocked(target, accountId);

    watch.recordProof(inspection, { isAsked: true });
    if (watch.attestIfDue(domain)) quotas.spend(limits.ATTESTATIONS, accountId);
    watch.remind(domain);
    const isActive = subscriptionStatus(records.subscription(target.hash), nowSeconds()) === "active";
    return isActive && controls.watched(domain)?.attested ? attester.unrevoked(target) : null;
  }

  /** A document, an article or an e-mail address. Asking again for what stands changes nothing. */
  attest(request: HolderRequest): Issued {
    const { records, attester, quotas } = this.#context;
    const { accountId, target, contentHash } = request;
    const attestedBy = this.assertMayAttest(request);
    const standing = attester.unrevoked(target);
    const newest = records.newest(target.hash);
    const isSame = newest?.contentHash === (contentHash ?? null) && newest.attestedBy === (attestedBy ?? null);
    if (standing && isSame) return standing;
    quotas.spend(limits.ATTESTATIONS, accountId);
    return attester.attest(target, { score: 100, accountId, basis: { basis: "control", attestedBy, contentHash } });
  }

  /** Returns the domain that the target would be attested by. */
  assertMayAttest({ accountId, target, domain }: HolderRequest): string | undefined {
    const { controls, records, attester } = this.#context;
    attester.assertNotBlocked(target, accountId);
    if (target.surface === "Document" && !isFileHash(target.subject))
      throw new Refusal(
        403,
        "only the issuer can attest an identifier, which names no content; attest the file's sha256: hash",
      );
    const { accountId: last, isReserved } = records.ownership(target.hash);
    // An article or an address takes a proof of control. Anyone can name a document's hash.
    const isTaken = attester.unrevoked(target) || (isReserved && target.surface === "Document");
    if (isTaken && last !== accountId)
      throw new Refusal(403, "someone else has attested this target, and only the issuer can replace that");
    if (target.surface === "Email") return undefined;

    const proven = controls.provenBy(accountId);
    if (domain ? !proven.includes(domain) : proven.length === 0) {
      throw new Refusal(403, `this account has not proved control of ${domain ?? "any domain"}`);
    }
    if (!domain && proven.length > 1)
      throw new InvalidInput(`domain: is required, to choose among ${proven.slice(0, 5).join(", ")}`);
    const attestedBy = domain ?? (proven[0] as string);
    attester.assertNotBlocked(parseTarget(attestedBy, "Domain"), accountId);
    return attestedBy;
  }

  revoke({ accountId, target }: HolderRequest, reason: string): Issued {
    const { controls, records, attester } = this.#context;
    const holder = target.surface === "Domain" ? controls.watched(target.subject) : null;
    if ((holder ?? records.ownership(target.hash)).accountId !== accountId)
      throw new Refusal(403, "this mark is someone else's");
    // Or the next daily check would attest it again.
    if (holder) {
      controls.unwatch(target.subject);
      this.#context.plans.settle(target.subject);
    }
    return attester.revoke(target, reason, { accountId });
  }
}
