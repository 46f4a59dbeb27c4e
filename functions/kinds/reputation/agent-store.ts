import type { Publisher } from "../../../shared/accounts/publisher.ts";
import type { Hex } from "../../../shared/hex.ts";
import type { Config } from "../../../shared/kinds/reputation/config.ts";
import {
  afterTransaction,
  compositeOf,
  mapDimensions,
  type Signals,
  STARTING_SCORES,
  type TrackRecord,
  WITNESSES_NEEDED,
} from "../../../shared/kinds/reputation/score.ts";
import type { Dimensions, Recommendation, TransactionOutcome } from "../../../shared/wire/reputation-wire.ts";
import { Refusal } from "../../http/refusal.ts";
import type { Database } from "../../store/database.ts";

// An operator's sums are kept up with each change, so that its score costs the same for any fleet.
const MIGRATIONS = [
  `CREATE TABLE agents (
     position INTEGER PRIMARY KEY, sid TEXT NOT NULL UNIQUE, account_id TEXT NOT NULL, identity TEXT NOT NULL,
     due_at INTEGER, config TEXT NOT NULL, agent TEXT NOT NULL);
   CREATE INDEX agents_by_account ON agents (account_id);
   CREATE INDEX agents_by_identity ON agents (identity);
   CREATE INDEX agents_by_due ON agents (due_at) WHERE due_at IS NOT NULL;
   CREATE TABLE operators (
     account_id TEXT PRIMARY KEY, agents INTEGER NOT NULL, composites INTEGER NOT NULL, transactions INTEGER NOT NULL,
     weighted_composites INTEGER NOT NULL) WITHOUT ROWID;
   CREATE TABLE challenges (sid TEXT PRIMARY KEY, token_hash TEXT NOT NULL, callback_url TEXT NOT NULL, expires_at INTEGER NOT NULL) WITHOUT ROWID`,
  "INSERT INTO backlog (subject) SELECT sid FROM agents WHERE agent ->> 'transactions' > agent ->> 'selfReported'",
];

export interface Agent extends TrackRecord {
  sid: string;
  owner: Publisher;
  name: string;
  description: string;
  fingerprint: string;
  outcomes: Record<TransactionOutcome, number>;
  selfReported: number;
  /** The first few other accounts that reported on it: as many as its basis asks for. */
  witnesses?: string[];
  /** The length of its history. */
  events: number;
  updatedAt: number;
  vouchedBy: { accountId: string; name: string; at: number } | null;
  /** Its newest statement. `today` counts those of that day. */
  signed: {
    id: Hex;
    sequence: number;
    at: number;
    composite: number;
    recommendation: Recommendation;
    basis?: string;
    today: number;
  } | null;
  /** When a statement may come due by the clock. */
  dueAt: number | null;
  /** From a takedown until the first write after it is lifted. Its dimensions are 0 meanwhile. */
  withdrawn?: { reason: string; formerDimensions: Dimensions };
}

export interface Report {
  outcome: TransactionOutcome;
  signals: Signals;
  reporter: string;
}

export function newAgent(
  given: Pick<Agent, "sid" | "owner" | "name" | "description" | "fingerprint">,
  now: number,
): Agent {
  return {
    ...given,
    registeredAt: now,
    updatedAt: now,
    dimensions: mapDimensions(() => STARTING_SCORES[given.owner.type]),
    outcomes: { success: 0, partial: 0, failure: 0, timeout: 0, error: 0 },
    transactions: 0,
    selfReported: 0,
    events: 0,
    identityLevel: 0,
    vouchedBy: null,
    signed: null,
    dueAt: null,
  };
}

/** A new mark is earned anew: no higher than a newcomer, and no higher than it was. */
export function restarted({ withdrawn, ...agent }: Agent): Agent {
  const { dimensions, outcomes, transactions, selfReported } = newAgent(agent, 0);
  const capped = mapDimensions((name) => Math.min(dimensions[name], withdrawn?.formerDimensions[name] ?? 0));
  return { ...agent, dimensions: capped, outcomes, transactions, selfReported, witnesses: [] };
}

export function afterReport(agent: Agent, { outcome, signals, reporter }: Report): Agent {
  const isOwn = agent.owner.accountId === reporter;
  return {
    ...agent,
    dimensions: afterTransaction(agent, outcome, signals),
    transactions: agent.transactions + 1,
    selfReported: agent.selfReported + Number(isOwn),
    witnesses: [...new Set([...(agent.witnesses ?? []), ...(isOwn ? [] : [reporter])])].slice(0, WITNESSES_NEEDED),
    outcomes: { ...agent.outcomes, [outcome]: agent.outcomes[outcome] + 1 },
  };
}

export function afterTakedown(agent: Agent, reason: string): Agent {
  const formerDimensions = agent.withdrawn?.formerDimensions ?? agent.dimensions;
  return { ...agent, dimensions: mapDimensions(() => 0), withdrawn: { reason, formerDimensions } };
}

export class AgentStore {
  readonly #db: Database;

  constructor(db: Database) {
    db.migrate("agents", MIGRATIONS);
    this.#db = db;
  }

  find(sid: string): Agent | null {
    return JSON.parse(this.#db.value<string>("SELECT agent FROM agents WHERE sid = ?", sid) ?? "null") as Agent | null;
  }

  get(sid: string): Agent {
    const agent = this.find(sid);
    if (!agent) throw new Refusal(404, "there is no agent with this SID");
    return agent;
  }

  configOf(sid: string): Config {
    return JSON.parse(this.#db.value<string>("SELECT config FROM agents WHERE sid = ?", sid) as string) as Config;
  }

  hasTwin(agent: Pick<Agent, "name" | "fingerprint"> & { owner: Omit<Publisher, "name"> }): boolean {
    return this.#db.value("SELECT 1 FROM agents WHERE identity = ? LIMIT 1", identityOf(agent)) !== null;
  }

  fleet(accountId: string, { limit, offset }: { limit: number; offset: number }): Agent[] {
    return this.#agents(
      "SELECT agent FROM agents WHERE account_id = ? ORDER BY position LIMIT ? OFFSET ?",
      accountId,
      limit,
      offset,
    );
  }

  sidsOf(accountId: string): string[] {
    return this.#db
      .all<{ sid: string }>("SELECT sid FROM agents WHERE account_id = ?", accountId)
      .map(({ sid }) => sid);
  }

  due(now: number, limit: number): Agent[] {
    return this.#agents("SELECT agent FROM agents WHERE due_at <= ? ORDER BY due_at LIMIT ?", now, limit);
  }

  nextDueAt(): number | null {
    return this.#db.value("SELECT min(due_at) FROM agents WHERE due_at IS NOT NULL");
  }

  /** The mean of its agents' composites, weighted by transactions. Before any, the plain mean. */
  operator({ accountId, type }: Publisher): { agents: number; score: number } {
    const query = `SELECT agents, round(coalesce(1.0 * weighted_composites / nullif(transactions, 0), 1.0 * composites / agents)) AS score
      FROM operators WHERE account_id = ?`;
    return this.#db.first(query, accountId) ?? { agents: 0, score: STARTING_SCORES[type] };
  }

  add(agent: Agent, config: Config): void {
    this.#db.write(
      "INSERT INTO agents (sid, account_id, identity, due_at, config, agent) VALUES (?, ?, ?, ?, ?, ?)",
      ...[
        agent.sid,
        agent.owner.accountId,
        identityOf(agent),
        agent.dueAt,
        JSON.stringify(config),
        JSON.stringify(agent),
      ],
    );
    this.#db.write(
      "INSERT INTO operators VALUES (?1, 1, ?2, 0, 0) ON CONFLICT DO UPDATE SET agents = agents + 1, composites = composites + ?2",
      ...[agent.owner.accountId, compositeOf(agent.dimensions)],
    );
  }

  update(before: Agent, after: Agent): void {
    const { sid, dueAt, owner } = after;
    this.#db.write("UPDATE agents SET agent = ? WHERE sid = ?", JSON.stringify(after), sid);
    if (dueAt !== before.dueAt) this.#db.write("UPDATE agents SET due_at = ? WHERE sid = ?", dueAt, sid);
    const [old, current] = [compositeOf(before.dimensions), compositeOf(after.dimensions)];
    this.#db.write(
      "UPDATE operators SET composites = composites + ?, transactions = transactions + ?, weighted_composites = weighted_composites + ? WHERE account_id = ?",
      ...[
        current - old,
        after.transactions - before.transactions,
        current * after.transactions - old * before.transactions,
        owner.accountId,
      ],
    );
  }

  setConfig(agent: Agent, config: Config): void {
    this.#db.write(
      "UPDATE agents SET config = ?, identity = ? WHERE sid = ?",
      JSON.stringify(config),
      identityOf(agent),
      agent.sid,
    );
  }

  setChallenge(
    sid: string,
    { tokenHash, callbackUrl, expiresAt }: { tokenHash: string; callbackUrl: string; expiresAt: number },
  ): void {
    this.#db.write("INSERT OR REPLACE INTO challenges VALUES (?, ?, ?, ?)", sid, tokenHash, callbackUrl, expiresAt);
  }

  /** Ends a challenge that matches and is still open, and returns where it was sent. */
  spendChallenge(sid: string, tokenHash: string, now: number): string | null {
    const [spent] = this.#db.write<{ url: string }>(
      "DELETE FROM challenges WHERE sid = ? AND token_hash = ? AND expires_at > ? RETURNING callback_url AS url",
      sid,
      tokenHash,
      now,
    );
    return spent?.url ?? null;
  }

  #agents(query: string, ...bindings: SqlStorageValue[]): Agent[] {
    return this.#db.all<{ agent: string }>(query, ...bindings).map(({ agent }) => JSON.parse(agent) as Agent);
  }
}

/** Names are compared within an operator's fleet, and among all self-registered agents. */
function identityOf({ owner, name, fingerprint }: Parameters<AgentStore["hasTwin"]>[0]): string {
  return `${owner.type === "operator" ? owner.accountId : "self"} ${fingerprint} ${name.toLowerCase()}`;
}
