import type { ControlMethod } from "../../../../shared/kinds/domain/challenge.ts";
import type { Scan } from "../../../../shared/kinds/domain/scan/score.ts";
import type { Database } from "../../../store/database.ts";
import { randomHex } from "../../../store/secrets.ts";

// Many accounts can have a challenge for a domain. At most one has proved control, and that one is watched.
const MIGRATIONS = [
  `CREATE TABLE challenges (account_id TEXT NOT NULL, domain TEXT NOT NULL, token TEXT NOT NULL, PRIMARY KEY (account_id, domain)) WITHOUT ROWID;
   CREATE TABLE watched (domain TEXT PRIMARY KEY, account_id TEXT NOT NULL, next_check_at INTEGER NOT NULL, state TEXT NOT NULL) WITHOUT ROWID;
   CREATE INDEX watched_by_due ON watched (next_check_at);
   CREATE INDEX watched_by_account ON watched (account_id)`,
  "CREATE INDEX challenges_by_domain ON challenges (domain)",
  "UPDATE watched SET state = json_set(state, '$.ruleSet', 1)",
];

/** A domain whose holder has proved control. */
export interface Watched {
  domain: string;
  accountId: string;
  nextCheckAt: number;
  method: ControlMethod;
  /** When the last check began, in milliseconds. */
  checkStartedAt: number;
  /** Checks in a row that left something unknown. */
  retries: number;
  missingSince: number | null;
  scan: Scan;
  /** The one that judged `scan`. */
  ruleSet: number;
  /** Since when a mark has stood with a score below the minimum. */
  lowSince?: number;
  /** The rule set and results last attested for this holder. */
  attested: string | null;
  /** The last warning about the subscription that was mailed. */
  reminded: string | null;
}

export class ControlStore {
  readonly #db: Database;

  constructor(db: Database) {
    db.migrate("holdings", MIGRATIONS);
    this.#db = db;
  }

  token(accountId: string, domain: string): string | null {
    return this.#db.value("SELECT token FROM challenges WHERE account_id = ? AND domain = ?", accountId, domain);
  }

  newToken(accountId: string, domain: string): void {
    this.#db.write("INSERT OR REPLACE INTO challenges VALUES (?, ?, ?)", accountId, domain, randomHex(16));
  }

  /** Gives every other account that has added the domain a new challenge. */
  endOtherChallenges(accountId: string, domain: string): void {
    const query = "SELECT account_id AS other FROM challenges WHERE domain = ? AND account_id != ?";
    for (const { other } of this.#db.all<{ other: string }>(query, domain, accountId)) this.newToken(other, domain);
  }

  removeToken(accountId: string, domain: string): void {
    this.#db.write("DELETE FROM challenges WHERE account_id = ? AND domain = ?", accountId, domain);
  }

  domainsOf(accountId: string): string[] {
    return this.#domains("SELECT domain FROM challenges WHERE account_id = ? ORDER BY domain", accountId);
  }

  allWatched(): string[] {
    return this.#domains("SELECT domain FROM watched");
  }

  heldBy(accountId: string): string[] {
    return this.#domains("SELECT domain FROM watched WHERE account_id = ?", accountId);
  }

  provenBy(accountId: string): string[] {
    return this.#domains(
      "SELECT domain FROM watched WHERE account_id = ? AND state ->> 'missingSince' IS NULL ORDER BY domain",
      accountId,
    );
  }

  watched(domain: string): Watched | null {
    const state = this.#db.value<string>("SELECT state FROM watched WHERE domain = ?", domain);
    return state === null ? null : (JSON.parse(state) as Watched);
  }

  due(now: number, limit: number): string[] {
    return this.#domains(
      "SELECT domain FROM watched WHERE next_check_at <= ? ORDER BY next_check_at LIMIT ?",
      now,
      limit,
    );
  }

  putOff(domain: string, nextCheckAt: number): void {
    const watched = this.watched(domain);
    if (watched) this.watch({ ...watched, nextCheckAt });
  }

  nextCheckAt(): number | null {
    return this.#db.value("SELECT min(next_check_at) FROM watched");
  }

  watch(watched: Watched): void {
    const { domain, accountId, nextCheckAt } = watched;
    this.#db.write(
      "INSERT OR REPLACE INTO watched VALUES (?, ?, ?, ?)",
      domain,
      accountId,
      nextCheckAt,
      JSON.stringify(watched),
    );
  }

  unwatch(domain: string): void {
    this.#db.write("DELETE FROM watched WHERE domain = ?", domain);
  }

  #domains(query: string, ...bindings: SqlStorageValue[]): string[] {
    return this.#db.all<{ domain: string }>(query, ...bindings).map(({ domain }) => domain);
  }
}
