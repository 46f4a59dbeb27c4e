import type { Hex } from "../../../shared/hex.ts";
import type { Batch } from "../../../shared/kinds/behavior/batch.ts";
import type {
  Auditor,
  HeldLicense,
  LicenseAction,
  LicensePage,
  LicenseSummary,
  ScoreHistory,
} from "../../../shared/kinds/behavior/reply-schemas.ts";
import { describeFlags } from "../../../shared/kinds/behavior/suspicion.ts";
import type { Envelope } from "../../../shared/proof/envelope.ts";
import { nowSeconds } from "../../../shared/time.ts";
import type * as wire from "../../../shared/wire/behavior-wire.ts";
import type { MailTask } from "../../accounts/mail.ts";
import { accountsOf } from "../../accounts/object.ts";
import { allowPageOrigins } from "../../http/page-origins.ts";
import type { PageQuery } from "../../http/paging.ts";
import { Refusal } from "../../http/refusal.ts";
import { MarkRegistry } from "../../marks/mark-registry.ts";
import { setting } from "../../settings/settings.ts";
import { secretHash } from "../../store/secrets.ts";
import { assessBatch } from "./assess-batch.ts";
import { AuditorStore } from "./auditor-store.ts";
import { BatchStore, type ScoredBatch } from "./batch-store.ts";
import { HederaAnchors } from "./hedera/anchors.ts";
import { behaviorHoldings } from "./holdings.ts";
import * as letters from "./letters.ts";
import type { Owner } from "./license-store.ts";
import { type License, LicenseStore, type Order, subjectOf, summaryOf } from "./license-store.ts";
import * as limits from "./limits.ts";
import { type BehaviorRecord, LicenseViews } from "./views.ts";

type Task = { type: "anchor"; id: Hex };

/** Who is calling. A key of the wrong form has no hash. */
export interface KeyHolder {
  keyHash: string | null;
  network: string;
  idempotencyKey?: string;
}

const NOT_ACTIVE = "LICENSE_NOT_ACTIVE";

/** Licenses, and the scores of the agents that they are bound to. */
export class Licenses extends MarkRegistry<Task> {
  protected readonly kind = "behavior";
  protected override readonly subjectsQuery = "SELECT subject FROM licenses WHERE subject IS NOT NULL";
  readonly #licenses = new LicenseStore(this.db);
  readonly #batches = new BatchStore(this.db);
  readonly #auditors = new AuditorStore(this.db);
  readonly #anchors = new HederaAnchors(this.db, this.env);
  readonly #views = new LicenseViews({ batches: this.#batches, anchors: this.#anchors, blocks: this.blocks });
  #hasNotedNetwork = false;
  protected readonly holdings = behaviorHoldings({
    licenses: this.#licenses,
    views: this.#views,
    withdraw: (subject, reason) => this.#withdrawScores(subject, reason),
    // Format version 1 kept revocations off the chain.
    upgrade: (subject) => () => this.hasBeenWithdrawn(subject) || this.withdrawSubject(subject, { yields: true }),
  });

  assertMayBuy(accountId: string, order: Pick<Order, "email" | "tier">): void {
    this.blocks.assertHolderOpen({ accountId });
    if (!this.#licenses.hasSlotFor(order))
      throw new Refusal(403, "each agent slot has a key already; another needs a higher tier", {
        code: "SLOT_LIMIT_REACHED",
      });
  }

  /** Null for a purchase that has had its key. */
  create(order: Order): { licenseId: string; key: string } | null {
    if (order.purchaseId && this.#licenses.find("purchase_id", order.purchaseId)) return null;
    return this.commit(() => {
      const created = this.#licenses.add(order);
      this.mail({ to: { email: order.email }, ...letters.licenseKey(created.key, order) });
      return created;
    });
  }

  hasPurchase(purchaseId: string): boolean {
    return this.#licenses.find("purchase_id", purchaseId) !== null;
  }

  /** False for an account that is taken down, or has no slot left. */
  sell(accountId: string, order: Order): boolean {
    const mayHave = this.blocks.ofHolder({ accountId }) === null && this.#licenses.hasSlotFor(order);
    if (mayHave) this.create(order);
    return mayHave;
  }

  /** Returns the agent that the key was bound to. */
  async endPurchase(purchaseId: string): Promise<string | null> {
    const license = this.#licenses.find("purchase_id", purchaseId);
    if (!license || license.revocationId) return null;
    return (await this.decide(license.licenseId, { action: "revoke", reason: "Its purchase was reversed." })).agentId;
  }

  /** The earlier key stops working. The license keeps its agent and its scores. */
  replaceKey(owner: Owner, licenseId: string): { key: string } {
    const license = this.#licenses.heldBy(owner).find((held) => held.licenseId === licenseId);
    if (!license) throw new Refusal(404, "this account has no such license");
    if (license.revocationId) throw new Refusal(409, `this license is ${license.status}`);
    return this.commit(() => {
      this.quotas.spend(limits.NEW_KEYS, licenseId);
      return { key: this.#licenses.replaceKey(license) };
    });
  }

  list(query: PageQuery): LicensePage {
    const { items, next } = this.#licenses.list(query);
    return { licenses: items.map((license) => summaryOf(this.#views.asShown(license))), next };
  }

  decide(
    licenseId: string,
    { action, reason = "" }: { action: LicenseAction; reason?: string },
  ): Promise<LicenseSummary> {
    const found = this.#licenses.find("id", licenseId);
    if (!found) throw new Refusal(404, "no such license");
    return this.commitAndLog(subjectOf(found), () => {
      const license = this.#licenses.find("id", licenseId) as License;
      const status = (
        {
          suspend: "suspended",
          revoke: "revoked",
          terminate: "terminated",
          restore: license.agent ? "active" : "inactive",
        } as const
      )[action];
      if (license.revocationId || status === license.status)
        throw new Refusal(409, `cannot ${action} a license that is ${license.status}`);
      const isFinal = status === "revoked" || status === "terminated";
      const subject = subjectOf(license);
      if (!isFinal && this.blocks.find(subject))
        throw new Refusal(409, `cannot ${action} a license that is taken down; lift the takedown first`);
      const revocationId = isFinal ? this.#withdraw({ event: status, subject, reason }) : null;
      if (!isFinal) this.issue({ event: action === "suspend" ? "suspended" : "restored", subject, claims: { reason } });
      const changed = this.#licenses.save({
        ...license,
        status,
        revocationId,
        reason: action === "restore" ? null : reason,
      });
      this.mail({ to: { email: license.email }, ...letters.statusChanged(changed) });
      return summaryOf(changed);
    });
  }

  async activate(
    holder: KeyHolder,
    { agentId, ...agent }: { agentId: string; name: string; description: string },
  ): Promise<wire.ActivationResponse> {
    const { isVouched, email, licenseId } = this.#authenticate(holder);
    const account = isVouched ? null : await accountsOf(this.env).byEmail(email);

    // Nothing is awaited from here on, so a race has one winner.
    let license = this.#licenses.find("id", licenseId) as License;
    this.#assertNotBlocked(license);
    assertNotStopped(license);
    const { idempotencyKey } = holder;
    const isRepeat = idempotencyKey && license.agent?.idempotencyKey === idempotencyKey && license.agentId === agentId;
    if (!isRepeat) {
      const { used, max } = this.#licenses.slotsOf(email);
      if (license.agent)
        throw new Refusal(409, `this key is already bound to ${license.agentId}`, { code: "KEY_ALREADY_BOUND" });
      if (account?.emailVerified) this.blocks.assertHolderOpen({ accountId: account.accountId }, NOT_ACTIVE);
      else if (!isVouched)
        throw new Refusal(403, "no account has confirmed this license's e-mail address; apply at /apply/", {
          code: "EMAIL_NOT_VERIFIED",
        });
      this.blocks.assertSubjectOpen(agentId.toLowerCase(), NOT_ACTIVE);
      if (this.#licenses.find("subject", agentId.toLowerCase()))
        throw new Refusal(409, `the agent id ${agentId} is taken`, { code: "AGENT_ID_TAKEN" });
      if (used >= max) throw new Refusal(403, `all ${max} agent slots are in use`, { code: "SLOT_LIMIT_REACHED" });
      license = this.#licenses.save({
        ...license,
        agentId,
        status: "active",
        agent: { ...agent, activatedAt: nowSeconds(), idempotencyKey },
      });
    }
    return {
      licenseId,
      agentId,
      status: license.status,
      activatedAt: license.agent?.activatedAt as number,
      agentSlots: this.#licenses.slotsOf(email),
    };
  }

  heartbeat(holder: KeyHolder): wire.VerifyResponse {
    const license = this.#authenticate(holder);
    const counted = this.#licenses.save({ ...license, verifyCount: license.verifyCount + 1 });
    const { licenseId, status, agentId, agent, verifyCount } = this.#views.asShown(counted);
    const latest = this.#views.currentBatch(counted);
    const btsScore = latest && this.#views.scoreOf(latest);
    return {
      licenseId,
      status,
      agentId,
      agentName: agent?.name ?? null,
      scoring: status === "active",
      verifyCount,
      lastVerifiedAt: nowSeconds(),
      btsScore,
    };
  }

  async submit(holder: KeyHolder, batch: Batch, batchSha256: string): Promise<wire.TelemetryResponse> {
    const { licenseId, agentId } = this.#authenticate(holder);
    const scored = await this.commitAndLog(agentId?.toLowerCase() ?? licenseId, () => {
      const license = this.#licenses.find("id", licenseId) as License;
      this.#assertNotBlocked(license);
      const earlier = this.#batches.find(licenseId, batch.batchId);
      if (
        holder.idempotencyKey &&
        earlier?.idempotencyKey === holder.idempotencyKey &&
        earlier.batchSha256 === batchSha256
      )
        return earlier;
      assertNotStopped(license);
      if (!agentId) throw new Refusal(400, "this key has not been activated", { code: "KEY_NOT_ACTIVATED" });
      if (earlier) throw new Refusal(400, "a batch with this batchId has been stored", { code: "DUPLICATE_BATCH" });
      return this.#score(license, batch, { batchSha256, idempotencyKey: holder.idempotencyKey });
    });
    const btsScore = this.#views.scoreOf(scored);
    return {
      batchId: scored.batchId,
      agentId: agentId as string,
      btsScore,
      suspicionFlags: describeFlags(scored.flags),
      hedera: btsScore.hedera,
    };
  }

  record(subject: string): BehaviorRecord | null {
    const license = this.#licenses.find("subject", subject);
    return license && this.#views.recordOf(license);
  }

  history(subject: string, query: PageQuery): ScoreHistory {
    const license = this.#licenses.find("subject", subject);
    if (!license) throw new Refusal(404, "no such agent", { code: "AGENT_NOT_FOUND" });
    return this.#views.historyOf(license, query);
  }

  heldBy(owner: Owner): HeldLicense[] {
    return this.#licenses.heldBy(owner).map((license) => ({
      ...summaryOf(this.#views.asShown(license)),
      agentSlots: this.#licenses.slotsOf(license.email),
      record: this.#views.recordOf(license)?.data ?? null,
    }));
  }

  anchorOf(statementId: string) {
    return this.#anchors.located(statementId);
  }

  auditors(): Auditor[] {
    return this.#auditors.all();
  }

  addAuditor(auditor: Omit<Auditor, "kid">): Auditor {
    return this.#auditors.add(auditor);
  }

  removeAuditor(kid: string): Auditor {
    return this.#auditors.remove(kid);
  }

  protected override deliverOwn({ id }: Task): Promise<void> {
    return this.#anchors.deliver(id);
  }

  protected override dropped(task: Task | MailTask): void {
    if (task.type === "anchor") this.#anchors.giveUp(task.id);
    else super.dropped(task);
  }

  /** Settings change only with a restart. A page must be able to reach the mirror nodes of earlier networks. */
  protected override async upkeep(): Promise<null> {
    if (!this.#hasNotedNetwork) {
      const earlier = this.#anchors.noteNetwork().filter((url) => url !== setting(this.env, "HEDERA_MIRROR_URL"));
      if (earlier.length > 0) await allowPageOrigins(this.env, earlier);
    }
    this.#hasNotedNetwork = true;
    return null;
  }

  /** Past the limit a right guess is refused too, or the limit would hide nothing. */
  #authenticate({ keyHash, network }: KeyHolder): License {
    const license = keyHash ? this.#licenses.find("key_hash", keyHash) : null;
    const knownNetwork = secretHash(network);
    if (license?.knownNetwork === knownNetwork) return license;
    this.quotas.assertLeft(limits.WRONG_KEYS, network);
    if (license) return this.#licenses.save({ ...license, knownNetwork });
    this.quotas.spend(limits.WRONG_KEYS, network);
    throw new Refusal(404, "there is no such license key", { code: "INVALID_KEY" });
  }

  #score(license: License, batch: Batch, sent: Pick<ScoredBatch, "batchSha256" | "idempotencyKey">): ScoredBatch {
    const { licenseId } = license;
    const { batchId, reportingMode, sequenceStart, sequenceEnd } = batch;
    const { batchHash } = batch.evidence;
    const { batchSha256 } = sent;
    const subject = subjectOf(license);
    const { auditor, audit } =
      reportingMode === "aegis-verified"
        ? this.#auditors.signerOf({ agentId: subject, batchSha256 }, batch.auditor)
        : { auditor: null, audit: null };
    this.quotas.spend(limits.BATCHES, licenseId);

    const { points, perfectStreak, flags } = assessBatch(batch, { batches: this.#batches, licenseId });
    const shown = { ...points, reportingMode, auditor };
    const evidence = { audit, batchSha256, batchHash, sequenceStart, sequenceEnd };
    const claims = { agentName: license.agent?.name, ...shown, flags, ...evidence };
    const statementId = this.#anchor(this.issueMark({ event: "scored", subject, claims }));

    const score = { ...shown, computedAt: nowSeconds(), statementId };
    const events = Math.min(batch.evidence.totalEventsInBatch, sequenceEnd - sequenceStart + 1);
    const scored = { batchId, ...sent, sequenceEnd, events, perfectStreak, score, flags };
    this.#batches.add(licenseId, batchHash, scored);
    return scored;
  }

  /** A takedown ends the scores so far, and leaves the license to earn new ones once it is lifted. */
  #withdrawScores(subject: string, reason: string): void {
    const statementId = this.#withdraw({ event: "revoked", subject, reason });
    const license = this.#licenses.about(subject);
    const through = (license && this.#batches.newest(license.licenseId)[0]?.position) ?? 0;
    if (license) this.#licenses.save({ ...license, takedown: { statementId, reason, through } });
  }

  #withdraw({ event, subject, reason }: { event: string; subject: string; reason: string }): Hex {
    const id = this.#anchor(this.issue({ event, subject, claims: { reason } }));
    this.withdrawSubject(subject);
    return id;
  }

  #anchor({ id, envelope }: { id: Hex; envelope: Envelope }): Hex {
    if (this.#anchors.add(id, envelope)) this.outbox.add(`hedera:${id}`, { type: "anchor", id });
    return id;
  }

  #assertNotBlocked(license: License): void {
    this.blocks.assertSubjectOpen(subjectOf(license), NOT_ACTIVE);
    this.blocks.assertHolderOpen({ email: license.email }, NOT_ACTIVE);
  }
}

function assertNotStopped({ status }: License): void {
  if (status !== "active" && status !== "inactive")
    throw new Refusal(403, `this license is ${status}`, { code: NOT_ACTIVE });
}
