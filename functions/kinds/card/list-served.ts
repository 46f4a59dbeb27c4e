import { InvalidInput, Unavailable } from "../../../shared/errors.ts";
import { HttpChannel, NeedsLogin } from "../../../shared/kinds/card/mcp/http-channel.ts";
import { listTools } from "../../../shared/kinds/card/mcp/list-tools.ts";
import type { Listing } from "../../../shared/kinds/card/mcp/tool-list.ts";
import { guardedExchange } from "../../outbound/guarded-fetch.ts";
import { createResolver } from "../../outbound/resolver.ts";
import type { Env } from "../../settings/env.ts";

const WITHIN_MS = 15_000;

/** What one look at a server found. `startedAt` is in milliseconds. */
export type Look = { startedAt: number } & ({ listing: Listing } | { problem: string });

/** Through the fetch guard. Throws Unavailable for an outage, and InvalidInput for what will not pass. */
export async function listServed(env: Env, url: string): Promise<Listing> {
  const resolve = createResolver(env);
  const channel = new HttpChannel(new URL(url), (at, request) => guardedExchange(env, at, { ...request, resolve }), {
    withinMs: WITHIN_MS,
  });
  return listTools(channel, { clientName: "proofmark" }).catch((error: unknown) => {
    if (!(error instanceof InvalidInput)) throw error;
    const way =
      error instanceof NeedsLogin
        ? '; list its tools yourself, with `proofmark notarize --mcp URL --mcp-header "Authorization: …"`'
        : "";
    throw new InvalidInput(`mcp.url: ${error.message}${way}`);
  });
}

export async function lookAt(env: Env, url: string): Promise<Look> {
  const startedAt = Date.now();
  try {
    return { startedAt, listing: await listServed(env, url) };
  } catch (error) {
    if (error instanceof InvalidInput || error instanceof Unavailable)
      return { startedAt, problem: error.message.slice(0, 300) };
    throw error;
  }
}
