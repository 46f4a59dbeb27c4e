import type { Fingerprints } from "../../../shared/kinds/card/mcp/claim.ts";
import type { Schedule } from "../../store/check-pool.ts";
import type { Database } from "../../store/database.ts";

// A definition is kept for good once a card signs it, and otherwise while the server at `seen_at_url` serves it.
const MIGRATIONS = [
  `CREATE TABLE mcp_servers (
     agent_id TEXT NOT NULL, url TEXT NOT NULL, next_check_at INTEGER NOT NULL, state TEXT NOT NULL, PRIMARY KEY (agent_id, url));
   CREATE INDEX mcp_servers_by_due ON mcp_servers (next_check_at);
   CREATE TABLE mcp_definitions (
     agent_id TEXT NOT NULL, fingerprint TEXT NOT NULL, seen_at_url TEXT NOT NULL, definition TEXT NOT NULL,
     PRIMARY KEY (agent_id, seen_at_url, fingerprint))`,
];
const SIGNED = "";

export interface ServerName {
  agentId: string;
  url: string;
}

export interface WatchedServer extends ServerName {
  /** Its last whole list, or two where the eras got different ones, and when that look began, in milliseconds. */
  seen: [Fingerprints, ...Fingerprints[]];
  seenAt: number;
  /** Why the looks since then gave none, and how many they were. */
  problem: string | null;
  failures: number;
  /** The version that the log last gave as changed, while it is. */
  warnedOf?: string;
}

/** The MCP servers that were observed. One look serves all of an agent's versions that name the server. */
export class ServerStore implements Schedule<ServerName> {
  readonly #db: Database;

  constructor(db: Database) {
    db.migrate("mcp", MIGRATIONS);
    this.#db = db;
  }

  find({ agentId, url }: ServerName): WatchedServer | null {
    const state = this.#db.value<string>("SELECT state FROM mcp_servers WHERE agent_id = ? AND url = ?", agentId, url);
    return state === null ? null : (JSON.parse(state) as WatchedServer);
  }

  save(server: WatchedServer, nextCheckAt: number): void {
    const { agentId, url } = server;
    this.#db.write(
      "INSERT OR REPLACE INTO mcp_servers VALUES (?, ?, ?, ?)",
      agentId,
      url,
      nextCheckAt,
      JSON.stringify(server),
    );
  }

  remove(name: ServerName): void {
    this.#db.write("DELETE FROM mcp_servers WHERE agent_id = ? AND url = ?", name.agentId, name.url);
    this.keepSeen(name, []);
  }

  keepSigned(agentId: string, definitions: Iterable<[string, unknown]>): void {
    this.#keep({ agentId, url: SIGNED }, definitions);
  }

  /** In place of those that it served before. */
  keepSeen(name: ServerName, definitions: Iterable<[string, unknown]>): void {
    this.#db.write("DELETE FROM mcp_definitions WHERE agent_id = ? AND seen_at_url = ?", name.agentId, name.url);
    this.#keep(name, definitions);
  }

  definitions({ agentId, url }: ServerName, fingerprints: string[]): Record<string, unknown> {
    const rows = this.#db.all<{ fingerprint: string; definition: string }>(
      `SELECT fingerprint, definition FROM mcp_definitions
       WHERE agent_id = ? AND seen_at_url IN (?, ?) AND fingerprint IN (SELECT value FROM json_each(?))`,
      ...[agentId, SIGNED, url, JSON.stringify(fingerprints)],
    );
    return Object.fromEntries(rows.map(({ fingerprint, definition }) => [fingerprint, JSON.parse(definition)]));
  }

  due(now: number, limit: number): ServerName[] {
    return this.#db.all(
      "SELECT agent_id AS agentId, url FROM mcp_servers WHERE next_check_at <= ? ORDER BY next_check_at LIMIT ?",
      now,
      limit,
    );
  }

  putOff({ agentId, url }: ServerName, until: number): void {
    this.#db.write("UPDATE mcp_servers SET next_check_at = ? WHERE agent_id = ? AND url = ?", until, agentId, url);
  }

  nextCheckAt(): number | null {
    return this.#db.value("SELECT min(next_check_at) FROM mcp_servers");
  }

  #keep({ agentId, url }: ServerName, definitions: Iterable<[string, unknown]>): void {
    for (const [fingerprint, definition] of definitions)
      this.#db.write(
        "INSERT OR IGNORE INTO mcp_definitions VALUES (?, ?, ?, ?)",
        agentId,
        fingerprint,
        url,
        JSON.stringify(definition),
      );
  }
}
