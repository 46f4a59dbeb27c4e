import { challengeFor } from "../../shared/domains/challenge.ts";
import type { Holding } from "../../shared/domains/holding.ts";
import { scanReport } from "../../shared/domains/scan/scan-report.ts";
import { subscriptionStatus } from "../../shared/domains/status.ts";
import { parseTarget, type Target } from "../../shared/domains/target.ts";
import { InvalidInput } from "../../shared/invalid-input.ts";
import { nowSeconds } from "../../shared/time.ts";
import type { Quotas } from "../edge/quotas.ts";
import { Refusal } from "../edge/refusal.ts";
import type { Attester, Issued } from "./attester.ts";
import type { Holdings } from "./holdings.ts";
import * as limits from "./limits.ts";
import type { Records } from "./records.ts";
import { type Inspection, MISSING_LIMIT_SECONDS, type Watch } from "./watch.ts";

export interface HolderRequest {
  accountId: string;
  target: Target;
  /** The proven domain that a document or an article is attested by. */
  domain?: string;
  contentHash?: string;
}

interface Context {
  holdings: Holdings;
  records: Records;
  attester: Attester;
  watch: Watch;
  quotas: Quotas;
}

/** What an account may do with marks. Runs inside the registry's transaction. */
export class HolderDesk {
  readonly #context: Context;

  constructor(context: Context) {
    this.#context = context;
  }

  holding(accountId: string, domain: string): Holding {
    const { holdings, records } = this.#context;
    const { hash } = parseTarget(domain, "Domain");
    const holder = holdings.watched(domain);
    const own = holder?.accountId === accountId ? holder : null;
    const subscription = records.subscription(hash);
    return {
      domain,
      ...challengeFor(domain, this.token(accountId, domain)),
      control: !own ? "unproven" : own.missingSince === null ? "proven" : "missing",
      revokesAt: own?.missingSince ? own.missingSince + MISSING_LIMIT_SECONDS : null,
      checkedAt: own && Math.floor(own.checkStartedAt / 1000),
      scan: own && scanReport(domain, own.scan),
      subscription: { status: subscriptionStatus(subscription, nowSeconds()), subscription },
      mark: (holder ?? records.standing(hash)).accountId === accountId ? records.mark(hash) : null,
    };
  }

  token(accountId: string, domain: string): string {
    const token = this.#context.holdings.token(accountId, domain);
    if (!token) throw new Refusal(404, `this account has not added ${domain}`);
    return token;
  }

  add(accountId: string, domain: string): void {
    const { holdings } = this.#context;
    if (holdings.token(accountId, domain)) return;
    if (holdings.domainsOf(accountId).length >= limits.MAX_DOMAINS_AN_ACCOUNT) {
      throw new Refusal(409, `an account can have ${limits.MAX_DOMAINS_AN_ACCOUNT} domains; remove one first`);
    }
    holdings.newToken(accountId, domain);
  }

  remove(accountId: string, domain: string): void {
    const { holdings, attester } = this.#context;
    this.token(accountId, domain);
    if (holdings.watched(domain)?.accountId === accountId) {
      if (attester.standing(parseTarget(domain, "Domain")))
        throw new Refusal(409, `revoke the mark of ${domain} first`);
      holdings.unwatch(domain);
    }
    holdings.removeToken(accountId, domain);
  }

  /** The attestation that stands for this holder afterwards, if any. */
  prove(inspection: Inspection): Issued | null {
    const { attester, watch, quotas, holdings, records } = this.#context;
    const { accountId, domain, token } = inspection;
    const target = parseTarget(domain, "Domain");
    if (this.token(accountId, domain) !== token)
      throw new Refusal(409, "the challenge has changed; publish the new value");
    attester.assertNotBlocked(target);

    watch.recordProof(inspection);
    if (watch.attestIfDue(domain)) quotas.spend(limits.ATTESTATIONS, accountId);
    watch.remind(domain);
    const isActive = subscriptionStatus(records.subscription(target.hash), nowSeconds()) === "active";
    return isActive && holdings.watched(domain)?.attested ? attester.standing(target) : null;
  }

  /** A document, an article or an e-mail address. Asking again for what stands changes nothing. */
  attest(request: HolderRequest): Issued {
    const { records, attester, quotas } = this.#context;
    const { accountId, target, contentHash } = request;
    const attestedBy = this.assertMayAttest(request);
    const standing = attester.standing(target);
    const newest = records.newest(target.hash);
    const isSame = newest?.contentHash === (contentHash ?? null) && newest.attestedBy === (attestedBy ?? null);
    if (standing && isSame) return standing;
    quotas.spend(limits.ATTESTATIONS, accountId);
    return attester.attest(target, { score: 100, accountId, basis: { basis: "control", attestedBy, contentHash } });
  }

  /** Returns the domain that the target would be attested by. */
  assertMayAttest({ accountId, target, domain }: HolderRequest): string | undefined {
    const { holdings, records, attester } = this.#context;
    attester.assertNotBlocked(target);
    if (attester.standing(target) && records.standing(target.hash).accountId !== accountId) {
      throw new Refusal(403, "someone else has attested this target, and only the issuer can replace that");
    }
    if (target.surface === "Email") return undefined;

    const proven = holdings.provenBy(accountId);
    if (domain ? !proven.includes(domain) : proven.length === 0) {
      throw new Refusal(403, `this account has not proved control of ${domain ?? "any domain"}`);
    }
    if (!domain && proven.length > 1)
      throw new InvalidInput(`domain: is required, to choose among ${proven.slice(0, 5).join(", ")}`);
    const attestedBy = domain ?? (proven[0] as string);
    if (records.standing(parseTarget(attestedBy, "Domain").hash).blocked) {
      throw new Refusal(403, `the issuer revoked ${attestedBy}, so nothing can be attested in its name`);
    }
    return attestedBy;
  }

  revoke({ accountId, target }: HolderRequest, reason: string): Issued {
    const { holdings, records, attester } = this.#context;
    const holder = target.surface === "Domain" ? holdings.watched(target.subject) : null;
    if ((holder ?? records.standing(target.hash)).accountId !== accountId)
      throw new Refusal(403, "this mark is someone else's");
    // Or the next daily check would attest it again.
    if (holder) holdings.unwatch(target.subject);
    return attester.revoke(target, reason);
  }
}
