import type { Hex } from "../../../../shared/hex.ts";
import type { Subscription, Surface } from "../../../../shared/kinds/domain/attestation.ts";
import type { Holding } from "../../../../shared/kinds/domain/holding.ts";
import type { IssuedMarkPage, SubscriptionPage } from "../../../../shared/kinds/domain/reply-schemas.ts";
import { parseTarget, type Target } from "../../../../shared/kinds/domain/target.ts";
import { payersOf } from "../../../accounts/object.ts";
import { isWithdrawal } from "../../../chain/write-queue.ts";
import type { PageQuery } from "../../../http/paging.ts";
import { Refusal } from "../../../http/refusal.ts";
import type { Ending } from "../../../marks/mark-registry.ts";
import { MarkRegistry } from "../../../marks/mark-registry.ts";
import type { PaidPlan } from "../../../marks/product.ts";
import { evidenceLane } from "../../../marks/signing-registry.ts";
import { withDeadline } from "../../../outbound/waiting.ts";
import { setting } from "../../../settings/settings.ts";
import { earliest } from "../../../store/alarm-driven.ts";
import { CheckPool } from "../../../store/check-pool.ts";
import { CopyStore } from "../follower/copy-store.ts";
import { Follower } from "../follower/follower.ts";
import type { Inspection } from "../inspection/inspect.ts";
import { AttestationStore } from "./attestation-store.ts";
import { Attester, attestationOf, type Issued } from "./attester.ts";
import { ControlStore } from "./control-store.ts";
import { findTarget, namedTarget, targetOfSubject } from "./find-target.ts";
import type { Gate } from "./gate.ts";
import { GatePublisher, type GateTask, gateLane } from "./gate-publisher.ts";
import { startGrace } from "./grace.ts";
import { HolderActions, type HolderRequest } from "./holder-actions.ts";
import { domainHoldings } from "./holdings.ts";
import * as letters from "./letters.ts";
import * as limits from "./limits.ts";
import { inspectorOf } from "./object.ts";
import { Plans } from "./plans.ts";
import { Watch } from "./watch.ts";

// KV takes one write a second for each key, so this allows for a retry.
const DELIVERY_WAIT_MS = 2500;
const CHECK_DEADLINE = { ms: 120_000, what: "the check" };

type Task = GateTask | { type: "payer"; accountId: string };
type Revocation = { target: string; surface?: Surface; reason: string };

/** The registry of domain, document, article and e-mail marks. */
export class Domains extends MarkRegistry<Task> {
  protected readonly kind = "domain";
  readonly #records = new AttestationStore(this.db);
  readonly #controls = new ControlStore(this.db);
  readonly #copies = new CopyStore(this.db);
  readonly #gates = new GatePublisher({
    env: this.env,
    records: this.#records,
    copies: this.#copies,
    outbox: this.outbox,
  });
  readonly #follower = new Follower({
    env: this.env,
    db: this.db,
    copies: this.#copies,
    knownTargets: () => this.#records.gatedTargets(),
    publish: (change) => {
      const lanes = this.commit(() => change().map((changed) => this.#gates.publishCopy(changed)));
      return this.outbox.emptied(lanes, DELIVERY_WAIT_MS);
    },
    wakeAt: (time) => this.wakeAt(time),
  });
  readonly #checks = new CheckPool({
    slots: limits.CHECKS_AT_ONCE,
    schedule: this.#controls,
    check: (domain, slot) => this.#recheck(domain, slot),
    wakeAt: (time) => this.wakeAt(time),
  });
  readonly #attester = new Attester({
    env: this.env,
    records: this.#records,
    blocks: this.blocks,
    issue: (content) => this.issue(content),
    send: (target, write) => {
      this.writeToChain(target.subject, { ...write, contract: setting(this.env, "ATTESTATIONS_ADDRESS") });
      this.#gates.publish(target, { isEnded: isWithdrawal(write) });
    },
  });
  readonly #parts = { env: this.env, records: this.#records, controls: this.#controls, attester: this.#attester };
  readonly #plans = new Plans(this.db, {
    ...this.#parts,
    publishGate: (target) => this.#gates.publish(target),
    reviewPayer: (accountId) => this.#reviewPayer(accountId),
  });
  readonly #watch = new Watch({
    ...this.#parts,
    plans: this.#plans,
    quotas: this.quotas,
    mail: (mail, topic) => this.mail(mail, topic),
    owesMail: (topic) => this.owesMail(topic),
    publishGate: (target) => this.#gates.publish(target),
  });
  readonly #holders = new HolderActions({
    ...this.#parts,
    watch: this.#watch,
    plans: this.#plans,
    quotas: this.quotas,
  });
  protected readonly holdings = domainHoldings({ ...this.#parts, upgrade: (domain) => () => this.#upgrade(domain) });

  gateOf(targetHash: Hex): Gate {
    return this.#gates.gateOf(targetHash);
  }

  followerStatus() {
    return this.#follower.status();
  }

  newestStatementAbout(targetHash: Hex): Hex | null {
    const target = this.#records.target(targetHash);
    return target ? this.newestStatementId(target.subject) : null;
  }

  revocationReasons(artifacts: Hex[]): Record<Hex, string | null> {
    return Object.fromEntries(
      artifacts.map((artifact) => [artifact, this.#records.byArtifact(artifact)?.revokeReason ?? null]),
    );
  }

  marks(query: PageQuery & { accountId?: string }): IssuedMarkPage {
    return this.#records.marks(query);
  }

  subscriptions(query: PageQuery): SubscriptionPage {
    return this.#records.subscriptions(query);
  }

  /** Its withdrawals are in the attestation contract, so it has no generations for a successor to confirm. */
  override restored(): void {
    this.db.transaction(() => {
      this.#copies.endRun();
      for (const target of this.#records.gatedTargets()) this.#gates.publish(target);
    });
  }

  /** `subscription` is the domain's afterwards, which may be a longer paid one. `issued` was waiting for it. */
  grant(target: Target, granted: Subscription | null) {
    return this.#changePlans(target, () => this.#plans.grant(target.subject, granted));
  }

  setPaidPlans(target: Target, paid: PaidPlan[]) {
    return this.#changePlans(target, () => this.#plans.setPaid(target.subject, paid));
  }

  mayHavePlan(accountId: string, domain: string): boolean {
    return this.#plans.mayHave(accountId, domain);
  }

  override async takeDownHolder(...order: Parameters<MarkRegistry["takeDownHolder"]>): Promise<Ending> {
    const ending = await super.takeDownHolder(...order);
    this.commit(() => this.#reviewPayer(order[0].accountId));
    return ending;
  }

  declare(target: Target, declared: { score: number; contentHash?: string; idempotencyKey?: string }): Promise<Issued> {
    const { score, contentHash, idempotencyKey } = declared;
    return this.#change(target, () => {
      const earlier = idempotencyKey ? this.#records.byIdempotencyKey(idempotencyKey) : undefined;
      if (!earlier) {
        this.liftSubject(target.subject);
        return this.#attester.attest(target, {
          score,
          accountId: null,
          idempotencyKey,
          basis: { basis: "declared", contentHash },
        });
      }
      if (earlier.targetHash === target.hash && earlier.score === score)
        return attestationOf(target, earlier.artifactHash);
      throw new Refusal(409, "this Idempotency-Key was used for a different attestation");
    });
  }

  /** `readings` are those of the marks that end with it. */
  async revokeAsIssuer({ reason, ...named }: Revocation): Promise<Issued & { readings: string[] }> {
    const target = findTarget(this.#records, named);
    const revoked = await this.#change(target, () => {
      const { readings } = this.preview({ subject: target.hash });
      const issued = this.#attester.revoke(target, reason);
      this.block(target.subject, reason);
      // This is how a document is taken from a squatter: once unblocked, it is for whoever it belongs to.
      this.#records.endReservation(target.hash);
      const to = this.holdings.holderOf(target.subject);
      if (to) this.mail({ to, ...letters.revokedByIssuer(target.subject, reason) });
      return { ...issued, readings };
    });
    await this.finishWithdrawals();
    return revoked;
  }

  /** Unlike `lift`, it takes a surface, and does not mind an attested target that has no block. */
  async liftBlock(named: Omit<Revocation, "reason">): Promise<string> {
    const { subject, hash } = namedTarget(this.#records, named);
    if (!(await this.lift({ subject: this.blocks.find(subject) ? subject : hash }))) findTarget(this.#records, named);
    return subject;
  }

  assertMayBuy(accountId: string, domain: string): void {
    const { control, belowMinimum } = this.holding(accountId, domain);
    if (control === "unproven") throw new Refusal(403, `prove control of ${domain} first`);
    if (belowMinimum) throw new Refusal(403, `raise the score of ${domain} to ${belowMinimum.minScore} first`);
    this.#attester.assertNotBlocked(parseTarget(domain, "Domain"), accountId);
  }

  hasProved(accountId: string, domain: string): boolean {
    const { accountId: holder, missingSince } = this.#controls.watched(domain) ?? {};
    return (
      holder === accountId && missingSince === null && this.#attester.mayEarn(parseTarget(domain, "Domain"), accountId)
    );
  }

  domainsOf(accountId: string): Holding[] {
    return this.#controls.domainsOf(accountId).map((domain) => this.#holders.holding(accountId, domain));
  }

  holding(accountId: string, domain: string): Holding {
    return this.#holders.holding(accountId, domain);
  }

  addDomain(accountId: string, domain: string): Holding {
    this.blocks.assertHolderOpen({ accountId });
    this.#holders.add(accountId, domain);
    return this.holding(accountId, domain);
  }

  removeDomain(accountId: string, domain: string): void {
    this.commit(() => this.#holders.remove(accountId, domain));
  }

  /** Counts a check, and returns the token to look for. */
  beginCheck(accountId: string, domain: string): string {
    const token = this.#holders.token(accountId, domain);
    this.#attester.assertNotBlocked(parseTarget(domain, "Domain"), accountId);
    this.quotas.spend(limits.CONTROL_CHECKS, accountId);
    return token;
  }

  prove(inspection: Inspection): Promise<Issued | null> {
    return this.#change(parseTarget(inspection.domain, "Domain"), () => this.#holders.prove(inspection));
  }

  /** Asked before an article is fetched. */
  beginFetch(request: HolderRequest): void {
    this.#holders.assertMayAttest(request);
    this.quotas.spend(limits.CONTROL_CHECKS, request.accountId);
  }

  attestAsHolder(request: HolderRequest): Promise<Issued> {
    return this.#change(request.target, () => this.#holders.attest(request));
  }

  revokeAsHolder(accountId: string, { reason, ...named }: Revocation): Promise<Issued> {
    const target = findTarget(this.#records, named);
    return this.#change(target, () => this.#holders.revoke({ accountId, target }, reason));
  }

  beginPublicScan(network: string): void {
    this.quotas.spend(limits.PUBLIC_SCANS, network);
  }

  protected override async upkeep(): Promise<number | null> {
    return earliest(this.#follower.tick(), this.#checks.tick());
  }

  protected override deliverOwn(task: Task): Promise<void> {
    return task.type === "payer" ? payersOf(this.env).reviewPayer(task.accountId) : this.#gates.deliver(task);
  }

  protected override mailSettled(topic: string): void {
    startGrace(topic, this.#controls);
  }

  protected override block(subject: string, reason: string, how?: { isTakedown: boolean }): void {
    super.block(subject, reason, how);
    if (this.#controls.watched(subject)) this.#plans.settle(subject);
  }

  protected override liftSubject(subject: string): string[] | null {
    const { hash } = targetOfSubject(this.#records, subject);
    if ([subject, hash].filter((name) => this.blocks.lift(name)).length === 0) return null;
    return [subject];
  }

  /** Format version 1 let a domain's documents outlast its block, and its change of hands. */
  #upgrade(domain: string): void {
    const block = this.blocks.find(domain);
    if (block && !block.isTakedown) this.block(domain, block.reason);
    const holder = this.#controls.watched(domain)?.accountId;
    for (const target of holder ? this.#records.setHolder(domain, holder) : []) this.#gates.publish(target);
  }

  async #recheck(domain: string, slot: number): Promise<void> {
    const accountId = this.#controls.watched(domain)?.accountId;
    if (!accountId) return;
    const challenge = { domain, accountId, token: this.#holders.token(accountId, domain) };
    const inspection = await withDeadline(inspectorOf(this.env, slot).inspect(challenge), CHECK_DEADLINE);
    await this.checkKeys();
    this.commit(() => this.#watch.recordRecheck(inspection));
  }

  #changePlans(
    target: Target,
    change: () => void,
  ): Promise<{ subscription: Subscription | null; issued: Issued | null }> {
    return this.#change(target, () => {
      change();
      this.#watch.remind(target.subject);
      return { subscription: this.#records.subscription(target.hash), issued: this.#watch.attestIfDue(target.subject) };
    });
  }

  #reviewPayer(accountId: string): void {
    this.outbox.supersede(`payer:${accountId}`, { type: "payer", accountId });
  }

  /** Commits, and gives KV and the log a moment to take the change. */
  async #change<T>({ hash, subject }: Target, change: () => T): Promise<T> {
    await this.checkKeys();
    const result = this.commit(change);
    await this.outbox.emptied([gateLane(hash), evidenceLane(subject)], DELIVERY_WAIT_MS);
    return result;
  }
}
