import type { Publisher } from "../../../shared/accounts/publisher.ts";
import {
  afterChange,
  type Config,
  type ConfigReport,
  changeBetween,
  EMPTY_CONFIG,
  fingerprintOf,
  withReport,
} from "../../../shared/kinds/reputation/config.ts";
import type { ReputationProfile } from "../../../shared/kinds/reputation/reply-schemas.ts";
import type { Registration, Transaction } from "../../../shared/kinds/reputation/request-schemas.ts";
import { WITNESSES_NEEDED } from "../../../shared/kinds/reputation/score.ts";
import type { HeldMark } from "../../../shared/marks/held-mark.ts";
import { isoTime, nowSeconds } from "../../../shared/time.ts";
import type * as wire from "../../../shared/wire/reputation-wire.ts";
import { accountsOf } from "../../accounts/object.ts";
import { Refusal } from "../../http/refusal.ts";
import { MarkRegistry } from "../../marks/mark-registry.ts";
import { earliest } from "../../store/alarm-driven.ts";
import { randomHex } from "../../store/secrets.ts";
import { type Agent, AgentStore, afterReport, newAgent, restarted } from "./agent-store.ts";
import { HistoryStore, requestHashOf } from "./history-store.ts";
import { reputationHoldings } from "./holdings.ts";
import { Ledger } from "./ledger.ts";
import * as limits from "./limits.ts";
import { reputationReadings } from "./readings.ts";
import * as replies from "./replies.ts";
import { Voiding } from "./voiding.ts";

const VOIDING_STEPS_A_CALL = 50;

type Page = { limit: number; offset: number };

export class Reputations extends MarkRegistry {
  protected readonly kind = "reputation";
  protected override readonly subjectsQuery = "SELECT sid FROM agents";
  readonly #agents = new AgentStore(this.db);
  readonly #history = new HistoryStore(this.db);
  readonly #ledger = new Ledger({
    agents: this.#agents,
    history: this.#history,
    issue: (content) => this.issue(content),
    issueMark: (content) => this.issueMark(content),
    withdrawSubject: (sid) => this.withdrawSubject(sid),
  });
  #voidingRun?: Promise<string[]>;
  readonly #voiding = new Voiding({ db: this.db, agents: this.#agents, history: this.#history, ledger: this.#ledger });
  protected readonly holdings = reputationHoldings({
    agents: this.#agents,
    withdraw: (sid, reason) => this.#ledger.withdraw(sid, reason),
    // Format version 1 did not keep who else had reported.
    upgrade: (sid) => () => {
      const agent = this.#agents.get(sid);
      const witnesses = this.#history.otherReporters(sid, { owner: agent.owner.accountId, limit: WITNESSES_NEEDED });
      this.#ledger.save(agent, { ...agent, witnesses });
    },
  });

  async registerSelf(registration: Registration, network: string): Promise<wire.RegisteredAgent & { api_key: string }> {
    // Checked and counted before the account is made, so that parallel requests cannot make accounts past the quota.
    await this.checkKeys();
    this.quotas.assertLeft(limits.SELF_REGISTRATIONS, network);
    this.#assertNew({ accountId: "", type: "agent" }, registration);
    this.quotas.spend(limits.SELF_REGISTRATIONS, network);
    const name = `${registration.name} (auto)`;
    const { accountId, apiKey } = await accountsOf(this.env).createForAgent(name);
    return { ...(await this.register({ accountId, name, type: "agent" }, registration)), api_key: apiKey };
  }

  register(owner: Publisher, registration: Registration): Promise<wire.RegisteredAgent> {
    const sid = `SID-0x${randomHex(8)}`;
    return this.commitAndLog(sid, () => {
      this.blocks.assertHolderOpen(owner);
      this.quotas.spend(limits.LOGGED_CHANGES[owner.type], owner.accountId);
      const config = this.#assertNew(owner, registration);
      const { name, description } = registration;
      const fingerprint = fingerprintOf(config);
      const blank = newAgent({ sid, owner, name, description, fingerprint }, nowSeconds());
      this.#agents.add(blank, config);
      const agent = this.#ledger.save(blank, this.#ledger.withConfig(blank, config, null));
      return { sid, name, ...replies.scoreSummaryOf(agent), fingerprint, message: "Agent registered successfully" };
    });
  }

  async report(
    reporter: Publisher,
    transaction: Transaction,
    idempotencyKey?: string,
  ): Promise<wire.RecordedTransaction> {
    const { sid, outcome, transactionType, metadata } = transaction;
    await this.prepare(sid);
    const stored = this.#agents.get(sid);
    this.#assertOpen(reporter, stored);
    const requestHash = idempotencyKey && requestHashOf(transaction);
    const receipt = idempotencyKey && this.#history.receipt(reporter.accountId, idempotencyKey);
    if (receipt && receipt.requestHash !== requestHash)
      throw new Refusal(409, "this Idempotency-Key was used for a different transaction");
    if (receipt) return receipt.reply;

    const recorded = this.commit(() => {
      const before = this.#open(reporter, sid);
      const isOwn = before.owner.accountId === reporter.accountId;
      if (!isOwn && reporter.type !== "operator")
        throw new Refusal(403, "only an agent's owner, or an approved operator, can report on it");
      if (reporter.type === "agent") this.quotas.spend(limits.SELF_REGISTERED_REPORTS, reporter.accountId);
      const { reliabilitySignal, qualitySignal, financialSignal, securitySignal } = transaction;
      const signals = {
        reliability: reliabilitySignal,
        quality: qualitySignal,
        financial: financialSignal,
        security: securitySignal,
      };
      const report = { signals, reporter: reporter.accountId };
      const moved = afterReport(before, { ...report, outcome });
      const agent = this.#ledger.save(
        before,
        this.#ledger.withEvent(moved, { type: `transaction:${outcome}`, transactionType, ...report }),
      );
      if (metadata) this.#history.setMetadata(sid, agent.events, metadata);

      const updated_scores = replies.updatedScores(agent);
      const reply = {
        transaction_id: `${sid}.${agent.events}`,
        sid,
        updated_scores,
        self_reported_share: updated_scores.self_reported_share,
        message: "Transaction recorded.",
      };
      if (idempotencyKey && requestHash)
        this.#history.setReceipt(reporter.accountId, idempotencyKey, { requestHash, reply });
      return reply;
    });
    if (stored.withdrawn) await this.logged([sid]);
    return recorded;
  }

  reportConfig(caller: Publisher, sid: string, report: ConfigReport): Promise<wire.ConfigChange> {
    return this.commitAndLog(sid, () => {
      let agent = this.#owned(caller, sid);
      const earlier = this.#agents.configOf(sid);
      const config = withReport(earlier, report);
      const change = changeBetween(earlier, config);
      if (change) {
        this.quotas.spend(limits.LOGGED_CHANGES[caller.type], caller.accountId);
        const decayed = {
          ...agent,
          dimensions: afterChange(agent.dimensions, change),
          fingerprint: fingerprintOf(config),
        };
        agent = this.#ledger.save(agent, this.#ledger.withConfig(decayed, config, change), "config_changed", {
          changeType: change,
        });
        this.#agents.setConfig(agent, config);
      }
      const message = change
        ? `Configuration change detected: ${change}. Decay applied.`
        : "No configuration change detected.";
      return {
        change_detected: change !== null,
        change_type: change,
        updated_scores: replies.updatedScores(agent),
        fingerprint_hash: agent.fingerprint,
        message,
      };
    });
  }

  assertOwner(caller: Publisher, sid: string): void {
    const agent = this.#agents.get(sid);
    if (agent.owner.accountId !== caller.accountId) throw new Refusal(403, "you do not own this agent");
    this.#assertOpen(caller, agent);
  }

  /** The caller sends the token. This object awaits no callback, so one that confirms from inside cannot block on it. */
  openChallenge(caller: Publisher, sid: string, challenge: { tokenHash: string; callbackUrl: string }): number {
    this.assertOwner(caller, sid);
    this.quotas.spend(limits.VERIFICATION_ATTEMPTS, sid);
    const expiresAt = nowSeconds() + limits.CHALLENGE_SECONDS;
    this.#agents.setChallenge(sid, { ...challenge, expiresAt });
    return expiresAt;
  }

  confirmChallenge(
    caller: Publisher,
    sid: string,
    tokenHash: string,
  ): Promise<{ identity_level: number; callback_url: string }> {
    return this.commitAndLog(sid, () => {
      let agent = this.#owned(caller, sid);
      const callbackUrl = this.#agents.spendChallenge(sid, tokenHash, nowSeconds());
      if (!callbackUrl) throw new Refusal(400, "challengeToken: is wrong, used or expired");
      if (agent.identityLevel < 1) agent = this.#ledger.save(agent, { ...agent, identityLevel: 1 }, "identity_changed");
      return { identity_level: agent.identityLevel, callback_url: callbackUrl };
    });
  }

  /** The first operator to vouch stays on record. */
  vouch(voucher: Publisher, sid: string) {
    const { accountId, name } = voucher;
    return this.commitAndLog(sid, () => {
      let agent = this.#open(voucher, sid);
      if (!agent.vouchedBy) {
        this.quotas.spend(limits.LOGGED_CHANGES.operator, accountId);
        agent = this.#ledger.save(
          agent,
          { ...agent, identityLevel: 2, vouchedBy: { accountId, name, at: nowSeconds() } },
          "identity_changed",
        );
      }
      return { identity_level: agent.identityLevel, vouched_by: replies.voucherOf(agent) };
    });
  }

  /** `sids` are the agents that have their new scores already. The alarm goes on with the rest. */
  async voidReports(accountId: string, reason: string): Promise<{ sids: string[]; isDone: boolean }> {
    this.commit(() => this.#voiding.begin(accountId, reason));
    const sids = await this.#voidTogether();
    await this.logged(sids);
    return { sids, isDone: !this.#voiding.isBusy() };
  }

  score(sid: string): wire.Reputation {
    const agent = this.#agents.get(sid);
    return replies.reputationOf(agent, this.#agents.operator(agent.owner).score);
  }

  async fullReport(sid: string, page: Page & { reader: string }): Promise<wire.ReputationReport> {
    const report = { ...this.score(sid), ...replies.reportOf(this.#agents.get(sid), this.#history, page) };
    const reporters = report.score_history.flatMap(({ reporter }) => reporter ?? []);
    const ids = [...new Set(reporters.map(({ account_id }) => account_id))];
    const names = ids.length ? await accountsOf(this.env).namesOf(ids) : {};
    for (const reporter of reporters) reporter.name = names[reporter.account_id] ?? "";
    return report;
  }

  profile(sid: string): ReputationProfile | null {
    const agent = this.#agents.find(sid);
    return agent && replies.profileOf(agent, this.#history);
  }

  fleet(owner: Publisher, page: Page): { score: number; total: number; agents: wire.FleetAgent[] } {
    const { score, agents: total } = this.#agents.operator(owner);
    const agents = this.#agents.fleet(owner.accountId, page).map((agent) => ({
      sid: agent.sid,
      name: agent.name,
      ...replies.scoreSummaryOf(agent),
      transaction_count: agent.transactions,
      created_at: isoTime(agent.registeredAt),
    }));
    return { score, total, agents };
  }

  heldBy(accountId: string): HeldMark[] {
    return this.#agents.fleet(accountId, { limit: 200, offset: 0 }).map((agent) => ({
      kind: "reputation",
      subject: agent.sid,
      name: agent.name,
      status: replies.scoreSummaryOf(agent).recommendation,
    }));
  }

  protected override async upkeep(): Promise<number | null> {
    const due = this.#agents.due(nowSeconds(), 200).map(({ sid }) => sid);
    if (due.length) {
      await Promise.all(due.map((sid) => this.prepare(sid)));
      this.commit(() => due.map((sid) => this.#agents.get(sid)).map((agent) => this.#ledger.save(agent, agent)));
    }
    await reputationReadings.drop(...due, ...(await this.#voidTogether()));
    const next = earliest(this.#agents.nextDueAt(), this.#history.dropExpired());
    return this.#voiding.isBusy() ? Date.now() : next && next * 1000;
  }

  /** The alarm and a request share one run, so that the reply names every agent that it got to. */
  #voidTogether(): Promise<string[]> {
    this.#voidingRun ??= this.#voidSome().finally(() => {
      this.#voidingRun = undefined;
    });
    return this.#voidingRun;
  }

  async #voidSome(): Promise<string[]> {
    const recomputed: string[] = [];
    for (let step = 0; step < VOIDING_STEPS_A_CALL && this.#voiding.isBusy(); step++) {
      const sid = this.commit(() => this.#voiding.search()) ? null : this.#voiding.nextReplay();
      if (sid) await this.prepare(sid);
      if (sid && this.commit(() => this.#voiding.replay(sid))) recomputed.push(sid);
      // Lets other requests in.
      await scheduler.wait(1);
    }
    return recomputed;
  }

  #assertOpen({ accountId }: Publisher, { sid, owner }: Agent): void {
    this.blocks.assertHolderOpen({ accountId });
    this.blocks.assertSubjectOpen(sid);
    this.blocks.assertHolderOpen(owner);
  }

  /** The agent, for a change inside `commit`. After a lifted takedown, this begins its new mark. */
  #open(caller: Publisher, sid: string): Agent {
    const agent = this.#agents.get(sid);
    this.#assertOpen(caller, agent);
    return agent.withdrawn
      ? this.#ledger.save(agent, this.#ledger.withEvent(restarted(agent), { type: "restart" }), "scored")
      : agent;
  }

  #owned(caller: Publisher, sid: string): Agent {
    this.assertOwner(caller, sid);
    return this.#open(caller, sid);
  }

  #assertNew(owner: Omit<Publisher, "name">, registration: Registration): Config {
    const config = withReport(EMPTY_CONFIG, registration);
    if (this.#agents.hasTwin({ owner, name: registration.name, fingerprint: fingerprintOf(config) })) {
      throw new Refusal(409, "An agent with this name and configuration already exists.");
    }
    return config;
  }
}
