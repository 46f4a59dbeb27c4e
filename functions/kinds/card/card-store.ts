import compareVersions from "semver/functions/compare-build.js";
import type { Hex } from "../../../shared/hex.ts";
import { byClaimToDefault } from "../../../shared/kinds/card/default-version.ts";
import type { Evidence } from "../../../shared/proof/envelope.ts";
import type { Database } from "../../store/database.ts";

// `card` and `badge` are envelopes at first, and proofs once the log has given one. `highest` is the default version.
const MIGRATIONS = [
  `CREATE TABLE agents (id TEXT PRIMARY KEY, account_id TEXT NOT NULL, highest TEXT NOT NULL) WITHOUT ROWID;
   CREATE INDEX agents_by_account ON agents (account_id);
   CREATE TABLE cards (
     agent_id TEXT NOT NULL, version TEXT NOT NULL, card TEXT NOT NULL, badge TEXT NOT NULL, revocation_id TEXT, revoke_reason TEXT,
     PRIMARY KEY (agent_id, version))`,
  "INSERT INTO backlog (subject) SELECT DISTINCT agent_id FROM cards WHERE revocation_id IS NOT NULL",
  "INSERT INTO backlog (subject) SELECT id FROM agents WHERE highest LIKE '%-%'",
];

export interface StoredCard {
  agentId: string;
  version: string;
  card: Evidence;
  badge: Evidence;
  revocationId: Hex | null;
  revokeReason: string | null;
}

export class CardStore {
  readonly #db: Database;

  constructor(db: Database) {
    db.migrate("cards", MIGRATIONS);
    this.#db = db;
  }

  ownerOf(agentId: string): string | null {
    return this.#db.value("SELECT account_id FROM agents WHERE id = ?", agentId);
  }

  agentsOf(accountId: string): string[] {
    return this.#db.all<{ id: string }>("SELECT id FROM agents WHERE account_id = ?", accountId).map(({ id }) => id);
  }

  /** Lowest first. */
  versions(agentId: string): { version: string; revoked: number }[] {
    return this.#db
      .all<{ version: string; revoked: number }>(
        "SELECT version, revocation_id IS NOT NULL AS revoked FROM cards WHERE agent_id = ?",
        agentId,
      )
      .sort((a, b) => compareVersions(a.version, b.version));
  }

  find(agentId: string, version?: string): StoredCard | null {
    const row = this.#db.first<Omit<StoredCard, "card" | "badge"> & { card: string; badge: string }>(
      `SELECT agent_id AS agentId, version, card, badge, revocation_id AS revocationId, revoke_reason AS revokeReason FROM cards
       WHERE agent_id = ?1 AND version = coalesce(?2, (SELECT highest FROM agents WHERE id = ?1))`,
      ...[agentId, version ?? null],
    );
    return row ? { ...row, card: JSON.parse(row.card) as Evidence, badge: JSON.parse(row.badge) as Evidence } : null;
  }

  /** The versions that are not revoked and were observed at this address, the default one first, and then the last notarized. */
  standingAt({ agentId, url }: { agentId: string; url: string }): string[] {
    return this.#db
      .all<{ version: string }>(
        `SELECT version FROM cards WHERE agent_id = ?1 AND revocation_id IS NULL AND card ->> '$.statement.claims.mcp.url' = ?2
         ORDER BY version = (SELECT highest FROM agents WHERE id = ?1) DESC, card ->> '$.statement.sequence' DESC`,
        ...[agentId, url],
      )
      .map(({ version }) => version);
  }

  add(accountId: string, { agentId, version, card, badge }: Omit<StoredCard, "revocationId" | "revokeReason">): void {
    this.#db.write(
      "INSERT INTO cards VALUES (?, ?, ?, ?, NULL, NULL)",
      agentId,
      version,
      JSON.stringify(card),
      JSON.stringify(badge),
    );
    this.#db.write("INSERT OR IGNORE INTO agents VALUES (?, ?, ?)", agentId, accountId, version);
    this.chooseDefault(agentId);
  }

  chooseDefault(agentId: string): void {
    const cards = this.#db.all<{ version: string; generation: number }>(
      "SELECT version, coalesce(card ->> '$.statement.claims.generation', 0) AS generation FROM cards WHERE agent_id = ?",
      agentId,
    );
    const best = cards.sort(byClaimToDefault).at(-1);
    if (best) this.#db.write("UPDATE agents SET highest = ? WHERE id = ?", best.version, agentId);
  }

  setEvidence({ agentId, version }: StoredCard, column: "card" | "badge", evidence: Evidence): void {
    this.#db.write(
      `UPDATE cards SET ${column} = ? WHERE agent_id = ? AND version = ?`,
      JSON.stringify(evidence),
      agentId,
      version,
    );
  }

  revoke(agentId: string, version: string | null, { id, reason }: { id: Hex; reason: string }): void {
    this.#db.write(
      "UPDATE cards SET revocation_id = ?, revoke_reason = ? WHERE agent_id = ? AND version = coalesce(?, version) AND revocation_id IS NULL",
      ...[id, reason, agentId, version],
    );
  }
}
