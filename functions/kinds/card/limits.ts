import type { Quota } from "../../store/quotas.ts";

export const NOTARIZATIONS: Quota = { what: "new cards", limit: 500, per: "day" };
/** Revoking an agent drops each version's cached copy, within one request's 10,000 subrequests. */
export const MAX_VERSIONS = 2000;
export const MAX_LISTED_AGENTS = 1000;
export const LISTINGS: Quota = { what: "looks at an MCP server", limit: 120, per: "hour" };
/** Each takes one of the registry's six connections, for up to 15 s. */
export const LOOKS_AT_ONCE = 4;
