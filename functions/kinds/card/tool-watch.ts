import type { CardClaims } from "../../../shared/kinds/card/card.ts";
import type { Observation, ToolDifference } from "../../../shared/kinds/card/mcp/claim.ts";
import {
  areAlike,
  definitionsOf,
  differencesFrom,
  fingerprintsOf,
} from "../../../shared/kinds/card/mcp/fingerprints.ts";
import type { ToolList } from "../../../shared/kinds/card/mcp/tool-list.ts";
import type { Statement } from "../../../shared/proof/envelope.ts";
import { DAY_SECONDS, nowSeconds } from "../../../shared/time.ts";
import type { Letter } from "../../accounts/letter.ts";
import type { CardStore } from "./card-store.ts";
import * as letters from "./letters.ts";
import type { Look } from "./list-served.ts";
import type { ServerName, ServerStore, WatchedServer } from "./server-store.ts";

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

  /** For a new card, whose tools are these. Its look is recorded next, as any other. */
  begin(name: ServerName, list: ToolList): void {
    const { servers } = this.#context;
    servers.keepSigned(name.agentId, definitionsOf(list));
    if (!servers.find(name))
      servers.save({ ...name, seen: [fingerprintsOf(list)], seenAt: 0, problem: null, failures: 0 }, 0);
  }

  /** Returns the versions whose readings are out of date. A look that a later one has overtaken is dropped. */
  record(name: ServerName, look: Look, { isOfNewCard = false } = {}): string[] {
    const { cards, servers } = this.#context;
    const server = servers.find(name);
    const versions = cards.standingAt(name);
    const card = versions[0] ? (cards.find(name.agentId, versions[0])?.card.statement.claims as CardClaims) : null;
    if (!card) servers.remove(name);
    if (!server || !card?.mcp || look.startedAt < server.seenAt) return [];
    const fail = (problem: string) => {
      const pause = Math.min(DAY_SECONDS, FIRST_RETRY_SECONDS * 2 ** server.failures);
      servers.save({ ...server, problem, failures: server.failures + 1 }, nowSeconds() + pause);
      return server.problem === null ? versions : [];
    };
    if ("problem" in look) return fail(look.problem);

    const [first, second] = [fingerprintsOf(look.listing[0]), look.listing[1] && fingerprintsOf(look.listing[1])];
    const seen: WatchedServer["seen"] = second && !areAlike(first, second) ? [first, second] : [first];
    const isKnown = seen.every((list) => server.seen.some((earlier) => areAlike(earlier, list)));
    // The era that differed may only have failed to answer.
    if (isKnown && look.listing.length < server.seen.length && !isOfNewCard)
      return fail("the MCP server answered in only one of the two eras, which had different tools");
    const isNews = !isKnown || seen.length !== server.seen.length;
    const differences = differencesFrom(card.mcp, seen);
    const warnedOf = isNews ? (differences.length ? card.version : undefined) : server.warnedOf;
    const state = { seen, seenAt: look.startedAt, problem: null, failures: 0, warnedOf };
    servers.save({ ...name, ...state }, nowSeconds() + DAY_SECONDS);
    if (!isNews) return server.problem === null ? [] : versions;
    servers.keepSeen(
      name,
      look.listing.flatMap((list) => [...definitionsOf(list)]),
    );
    // A new card's own tools are not a restoration.
    if (differences.length > 0 || server.warnedOf === card.version) this.#announce(card, differences);
    return versions;
  }

  /** Null for a card that is not watched. */
  observationOf({ agentId, version, mcp }: CardClaims): Observation | null {
    const { servers } = this.#context;
    const server = mcp?.url ? servers.find({ agentId, url: mcp.url }) : null;
    if (!mcp || !server) return null;
    const differences = differencesFrom(mcp, server.seen);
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

  stateOf({ agentId, mcp }: CardClaims): { hasChanged: boolean; unlistedSince?: number } {
    const server = mcp?.url ? this.#context.servers.find({ agentId, url: mcp.url }) : null;
    if (!mcp || !server) return { hasChanged: false };
    const unlistedSince = server.problem === null ? undefined : Math.floor(server.seenAt / 1000);
    return { hasChanged: server.seen.some((list) => !areAlike(mcp, list)), unlistedSince };
  }

  /** About the leading card alone. The log is for good, so a name that the server made up goes in tamed. */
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
