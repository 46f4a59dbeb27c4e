// MCP's two eras: since 2026-07-28 each request stands alone, and before that a session begins with `initialize`.
// No tool is ever called.
import { InvalidInput, Unavailable } from "../../../errors.ts";
import { parseShape } from "../../../text/parse-shape.ts";
import { LISTING_LIMITS, type ToolList, toolListSchema } from "./tool-list.ts";

export const MODERN_VERSION = "2026-07-28";
const LEGACY_VERSION = "2025-11-25";
const CLIENT = { name: "proofmark", version: "1" };
const MODERN_META = {
  "io.modelcontextprotocol/protocolVersion": MODERN_VERSION,
  "io.modelcontextprotocol/clientCapabilities": {},
  "io.modelcontextprotocol/clientInfo": CLIENT,
};
const CODES = { unknownMethod: -32601, internal: -32603, unsupportedVersion: -32022 };

export interface Message {
  jsonrpc: "2.0";
  /** A notification has none. */
  id?: number;
  method: string;
  params?: object;
}

/** `refusal` is in our own words, and `code` is JSON-RPC's, if there was one. */
export type Answer = { result: Record<string, unknown> } | { refusal: string; code?: number };

export interface Channel {
  /** `version` is the protocol's, once it is known. An outage throws Unavailable. */
  send(message: Message, how: { version?: string; isProbe?: boolean }): Promise<Answer>;
  close(): Promise<void>;
}

/** The server has forgotten the session. */
export class SessionLost extends Unavailable {}

/** Throws Unavailable for an outage, and InvalidInput for what is no MCP server or is past a limit. */
export async function listTools(channel: Channel): Promise<ToolList> {
  const ask = asker(channel);
  try {
    return await listOnce(ask).catch((error: unknown) =>
      error instanceof SessionLost ? listOnce(ask) : Promise.reject(error),
    );
  } finally {
    await channel.close();
  }
}

type Ask = ReturnType<typeof asker>;

function asker(channel: Channel) {
  let id = 0;
  return (
    method: string,
    { version, params = {}, isProbe }: { version?: string; params?: object; isProbe?: boolean },
  ) => {
    const message: Message = method.startsWith("notifications/")
      ? { jsonrpc: "2.0", method }
      : {
          jsonrpc: "2.0",
          id: ++id,
          method,
          params: version === MODERN_VERSION ? { ...params, _meta: MODERN_META } : params,
        };
    return channel.send(message, { version, isProbe });
  };
}

async function listOnce(ask: Ask): Promise<ToolList> {
  const { version, about } = await greet(ask);
  const tools: unknown[] = [];
  // An empty cursor is a cursor.
  for (let cursor: unknown, pages = 0; pages === 0 || cursor != null; pages++) {
    if (pages === LISTING_LIMITS.pages)
      throw new InvalidInput(`the server's list of tools has over ${LISTING_LIMITS.pages} pages`);
    const answer = await ask("tools/list", { version, params: pages ? { cursor } : {} });
    const hasNoTools = "refusal" in answer && answer.code === CODES.unknownMethod && !Object(about.capabilities).tools;
    if (hasNoTools && pages === 0) break;
    const page = resultOf(answer, "tools/list");
    if (!Array.isArray(page.tools)) throw new InvalidInput("the server's answer to tools/list has no list of tools");
    if (tools.length + page.tools.length > LISTING_LIMITS.tools)
      throw new InvalidInput(`the server has over ${LISTING_LIMITS.tools} tools`);
    tools.push(...page.tools);
    cursor = page.nextCursor;
  }
  const list = { tools, instructions: about.instructions };
  parseShape(toolListSchema, list, "a list of MCP tools");
  // The parser's copy could lack a member that has to count.
  return list as ToolList;
}

async function greet(ask: Ask): Promise<{ version: string; about: Record<string, unknown> }> {
  const discover = (isProbe: boolean) => ask("server/discover", { version: MODERN_VERSION, isProbe });
  const probe = await discover(true);
  const versions = "result" in probe && probe.result.supportedVersions;
  if (Array.isArray(versions) && versions.includes(MODERN_VERSION))
    return { version: MODERN_VERSION, about: resultOf(probe, "") };

  const answer = await ask("initialize", {
    params: { protocolVersion: LEGACY_VERSION, capabilities: {}, clientInfo: CLIENT },
  });
  // A server of the new era alone, which was slow to start.
  if ("refusal" in answer && answer.code === CODES.unsupportedVersion)
    return { version: MODERN_VERSION, about: resultOf(await discover(false), "server/discover") };
  const about = resultOf(answer, "initialize");
  const version = about.protocolVersion;
  if (typeof version !== "string" || !/^\d{4}-\d\d-\d\d$/.test(version))
    throw new InvalidInput("it is no MCP server: its answer to initialize names no protocol version");
  await ask("notifications/initialized", { version });
  return { version, about };
}

function resultOf(answer: Answer, method: string): Record<string, unknown> {
  if ("result" in answer) return answer.result;
  if (answer.code === CODES.internal) throw new Unavailable(`the MCP server failed at ${method}`);
  throw new InvalidInput(`it does not answer as an MCP server: to ${method} it gave ${answer.refusal}`);
}

/** Null for any other message than the answer to this request. Like hosts, it takes the last of a repeated key. */
export function answerIn(text: string, id: number | undefined, { mayLackId = false } = {}): Answer | null {
  let parsed: unknown;
  try {
    parsed = JSON.parse(text);
  } catch {
    return null;
  }
  for (const message of [parsed].flat()) {
    const { id: answered, result, error } = Object(message);
    if (answered === id && typeof result === "object" && result !== null) return { result };
    if (!(answered === id || (mayLackId && answered == null)) || typeof error?.code !== "number") continue;
    return { refusal: `the error ${error.code}`, code: error.code };
  }
  return null;
}

/** Counts all that one listing reads. */
export function byteBudget(): (bytes: number) => void {
  let left = LISTING_LIMITS.bytes;
  return (bytes) => {
    left -= bytes;
    if (left < 0) throw new InvalidInput(`the server sent over ${LISTING_LIMITS.bytes / 1024} KiB`);
  };
}
