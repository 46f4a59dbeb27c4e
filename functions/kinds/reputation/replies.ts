// An agent in the forms of the wire, where scores are rounded.

import type { ReputationProfile } from "../../../shared/kinds/reputation/reply-schemas.ts";
import {
  basisOf,
  compositeOf,
  confidenceOf,
  mapDimensions,
  obstaclesOf,
  recommendationOf,
} from "../../../shared/kinds/reputation/score.ts";
import { isoTime, nowSeconds } from "../../../shared/time.ts";
import type * as wire from "../../../shared/wire/reputation-wire.ts";
import type { Agent } from "./agent-store.ts";
import type { HistoryStore } from "./history-store.ts";

const CHART_POINTS = 40;

export function scoreSummaryOf(agent: Agent) {
  const now = nowSeconds();
  return {
    composite_score: compositeOf(agent.dimensions),
    confidence: confidenceOf(agent, now),
    recommendation: recommendationOf(agent, now),
    identity_level: agent.identityLevel,
    vouched_by_own_operator: isSelfVouched(agent) || undefined,
    self_reported_share: agent.transactions && Math.round((10_000 * agent.selfReported) / agent.transactions) / 10_000,
  };
}

export function roundedDimensions({ dimensions }: Agent): wire.Dimensions {
  return mapDimensions((name) => Math.round(dimensions[name]));
}

export function updatedScores(agent: Agent): wire.UpdatedScores {
  return { ...scoreSummaryOf(agent), dimensions: roundedDimensions(agent) };
}

export function reputationOf(agent: Agent, operatorScore: number): wire.Reputation {
  return {
    sid: agent.sid,
    agent_name: agent.name,
    withdrawn: agent.withdrawn && { reason: agent.withdrawn.reason },
    ...scoreSummaryOf(agent),
    ...roundedDimensions(agent),
    operator: {
      name: agent.owner.name,
      account_id: agent.owner.accountId,
      score: operatorScore,
      verified: agent.owner.type === "operator",
    },
    config_fingerprint: agent.fingerprint,
    transaction_count: agent.transactions,
    last_updated: isoTime(agent.updatedAt),
  };
}

/** What `/report` adds to the score. Only the owner sees who reported; the caller fills in their names. */
export function reportOf(
  agent: Agent,
  history: HistoryStore,
  { reader, limit, offset }: { reader: string; limit: number; offset: number },
): Omit<wire.ReputationReport, keyof wire.Reputation> {
  const { sid, events: total } = agent;
  const score_history = history
    .events(sid, { ordinal: total - offset, limit })
    .map(({ ordinal, reporter, ...event }) => ({
      event_type: event.type,
      composite_score: event.composite,
      dimensions: event.dimensions,
      created_at: isoTime(event.at),
      transaction_type: event.transactionType,
      self_reported: reporter === undefined ? undefined : reporter === agent.owner.accountId,
      reporter:
        reporter !== undefined && reader === agent.owner.accountId ? { account_id: reporter, name: "" } : undefined,
      voided: event.voided,
      metadata: reporter === reader ? history.metadata(sid, ordinal) : undefined,
    }));
  return {
    ...backgroundOf(agent),
    outcome_counts: agent.outcomes,
    score_history,
    pagination: { limit, offset, total },
    config_history: history.configs(sid),
  };
}

export function profileOf(agent: Agent, history: HistoryStore): ReputationProfile {
  const { id, sequence, composite, recommendation, at, basis } = agent.signed as NonNullable<Agent["signed"]>;
  return {
    sid: agent.sid,
    agent_name: agent.name,
    withdrawn: agent.withdrawn && { reason: agent.withdrawn.reason },
    operator_name: agent.owner.name,
    operator_account_id: agent.owner.accountId,
    operator_verified: agent.owner.type === "operator",
    ...updatedScores(agent),
    ...backgroundOf(agent),
    transaction_count: agent.transactions,
    basis: agent.withdrawn ? undefined : basisOf(agent),
    obstacles: obstaclesOf(agent, nowSeconds()),
    history: history.outline(agent.sid, { total: agent.events, count: CHART_POINTS }),
    signed: { statement_id: id, sequence, composite_score: composite, recommendation, issued_at: at, basis },
  };
}

export function voucherOf(agent: Agent): wire.Voucher | null {
  if (!agent.vouchedBy) return null;
  const { accountId, name, at } = agent.vouchedBy;
  return { account_id: accountId, name, at: isoTime(at), own_operator: isSelfVouched(agent) };
}

function isSelfVouched({ vouchedBy, owner }: Agent): boolean {
  return vouchedBy?.accountId === owner.accountId;
}

function backgroundOf(agent: Agent) {
  return { description: agent.description, registered_at: isoTime(agent.registeredAt), vouched_by: voucherOf(agent) };
}
