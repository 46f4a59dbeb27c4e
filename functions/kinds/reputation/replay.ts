import { afterChange, type ChangeType } from "../../../shared/kinds/reputation/config.ts";
import { inferredSignals } from "../../../shared/kinds/reputation/score.ts";
import type { Dimensions, TransactionOutcome } from "../../../shared/wire/reputation-wire.ts";
import { type Agent, afterReport, afterTakedown, newAgent, restarted } from "./agent-store.ts";
import type { HistoryEvent } from "./history-store.ts";

/** An agent as its first `ordinal` events leave it, without the reports that are void. */
export interface Replay {
  agent: Agent;
  ordinal: number;
  /** What the history itself recorded up to there. */
  recorded: { dimensions: Dimensions; transactions: number };
}

export function startReplay({ withdrawn: _, witnesses: __, ...agent }: Agent): Replay {
  const blank = newAgent(agent, agent.registeredAt);
  return { agent: blank, ordinal: 0, recorded: { dimensions: blank.dimensions, transactions: 0 } };
}

export function replayed({ agent, ordinal, recorded }: Replay, event: HistoryEvent): Replay {
  const isReport = event.reporter !== undefined;
  const transactions = event.type === "restart" ? 0 : recorded.transactions + Number(isReport);
  return {
    agent: after(agent, event, recorded),
    ordinal: ordinal + 1,
    recorded: { dimensions: event.dimensions, transactions },
  };
}

function after(agent: Agent, event: HistoryEvent, recorded: Replay["recorded"]): Agent {
  const [type, detail] = event.type.split(":");
  if (type === "takedown") return afterTakedown(agent, "");
  if (type === "restart") return restarted(agent);
  if (type === "config_change") return { ...agent, dimensions: afterChange(agent.dimensions, detail as ChangeType) };
  if (event.reporter === undefined || event.voided) return agent;

  const report = { outcome: detail as TransactionOutcome, reporter: event.reporter };
  if (event.signals) return afterReport(agent, { ...report, signals: event.signals });
  const step = { before: recorded.dimensions, after: event.dimensions, transactions: recorded.transactions };
  const estimated = afterReport(agent, { ...report, signals: inferredSignals(step, agent.dimensions) });
  // Up to the first void report, the history's own scores are better than any estimate.
  return agent.transactions === recorded.transactions ? { ...estimated, dimensions: event.dimensions } : estimated;
}
