import type { CardClaims } from "../../../shared/kinds/card/card.ts";
import type { Fingerprints, Observation, ToolDifference } from "../../../shared/kinds/card/mcp/claim.ts";
import { definitionsOf, fingerprintsOf, toolDifferences } from "../../../shared/kinds/card/mcp/fingerprints.ts";
import type { ToolList } from "../../../shared/kinds/card/mcp/tool-list.ts";
import type { Statement } from "../../../shared/proof/envelope.ts";
import { DAY_SECONDS, nowSeconds } from "../../../shared/time.ts";
import type { Letter } from "../../accounts/letter.ts";
import type { CardStore } from "./card-store.ts";
import * as letters from "./letters.ts";
import type { Look } from "./list-served.ts";
import type { ServerName, ServerStore } from "./server-store.ts";

const FIRST_RETRY_SECONDS = 15 * 60;
/** A statement has 32 KiB. */
const MAX_LOGGED = 80;

interface Context {
  cards: CardStore;
  servers: ServerStore;
  issue(content: Pick<Statement, "event" | "subject" | "claims">): void;
  mailOwner(agentId: string, letter: Letter): void;
}

/** Holds observed cards against what their servers serve now. Runs inside the registry's transaction. */
export class ToolWatch {
  readonly #context: Context;

  constructor(context: Context) {
    this.#context = context;
  }

  /** For a new card, whose tools are these. Returns the versions whose readings are out of date. */
  begin(name: ServerName, { list, startedAt }: { list: ToolList; startedAt: number }): string[] {
    const { cards, servers } = this.#context;
    const [earlier, seen] = [servers.find(name), fingerprintsOf(list)];
    servers.keepSigned(name.agentId, definitionsOf(list));
    servers.keepSeen(name, []);
    servers.save({ ...name, seen, seenAt: startedAt, problem: null, failures: 0 }, nowSeconds() + DAY_SECONDS);
    return earlier && !isSame(earlier.seen, seen) ? cards.standingAt(name) : [];
  }

  /** Returns the versions whose readings are out of date. A look that a later one has overtaken is dropped. */
  record(name: ServerName, look: Look): string[] {
    const { cards, servers } = this.#context;
    const server = servers.find(name);
    const versions = cards.standingAt(name);
    const card = versions[0] ? (cards.find(name.agentId, versions[0])?.card.statement.claims as CardClaims) : null;
    if (!card) servers.remove(name);
    if (!server || !card?.mcp || look.startedAt < server.seenAt) return [];
    if ("problem" in look) {
      const pause = Math.min(DAY_SECONDS, FIRST_RETRY_SECONDS * 2 ** server.failures);
      servers.save({ ...server, problem: look.problem, failures: server.failures + 1 }, nowSeconds() + pause);
      return [];
    }

    const seen = fingerprintsOf(look.list);
    servers.save({ ...name, seen, seenAt: look.startedAt, problem: null, failures: 0 }, nowSeconds() + DAY_SECONDS);
    if (isSame(server.seen, seen)) return [];
    servers.keepSeen(name, definitionsOf(look.list));
    this.#announce(card, toolDifferences(card.mcp, seen));
    return versions;
  }

  /** Null for a card that is not watched. */
  observationOf({ agentId, version, mcp }: CardClaims): Observation | null {
    const { servers } = this.#context;
    const server = mcp?.url ? servers.find({ agentId, url: mcp.url }) : null;
    if (!mcp || !server) return null;
    const differences = toolDifferences(mcp, server.seen);
    const wanted = [
      ...mcp.tools.map(({ fingerprint }) => fingerprint),
      mcp.instructions,
      ...differences.map(({ after }) => after),
    ];
    return {
      agentId,
      version,
      url: server.url,
      observedAt: Math.floor(server.seenAt / 1000),
      problem: server.problem,
      changed: differences.length > 0,
      differences,
      definitions: servers.definitions(
        server,
        wanted.filter((fingerprint) => fingerprint !== null),
      ),
    };
  }

  hasChanged({ agentId, mcp }: CardClaims): boolean {
    const server = mcp?.url ? this.#context.servers.find({ agentId, url: mcp.url }) : null;
    return Boolean(mcp && server && toolDifferences(mcp, server.seen).length > 0);
  }

  /** About the newest card alone. The log is for good, so a name that the server made up goes in tamed. */
  #announce({ agentId, version }: CardClaims, differences: ToolDifference[]): void {
    const { issue, mailOwner } = this.#context;
    if (differences.length === 0) return void issue({ event: "tools_restored", subject: agentId, claims: { version } });
    const tamed = differences.map((each) => ({
      ...each,
      name: each.name?.slice(0, 128).replace(/[^\w./:-]/g, "?") ?? null,
    }));
    const claims = { version, differences: tamed.slice(0, MAX_LOGGED), count: tamed.length };
    issue({ event: "tools_changed", subject: agentId, claims });
    mailOwner(agentId, letters.toolsChanged({ agentId, version }, tamed));
  }
}

function isSame(one: Fingerprints, other: Fingerprints): boolean {
  const [a, b] = [one, other].map(({ tools }) => String(tools.map(({ fingerprint }) => fingerprint).sort()));
  return a === b && one.instructions === other.instructions;
}
