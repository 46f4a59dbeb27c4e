// MCP's two eras: since 2026-07-28 each request stands alone, and before that a session begins with `initialize`.
// No tool is ever called.
import * as z from "zod";
import { InvalidInput, Unavailable } from "../../../errors.ts";
import { parseShape } from "../../../text/parse-shape.ts";
import { cutAt } from "./definition.ts";
import { LISTING_LIMITS, type Listing, type ToolList, toolListSchema } from "./tool-list.ts";

export const MODERN_VERSION = "2026-07-28";
const LEGACY_VERSION = "2025-11-25";
const CODES = { unknownMethod: -32601, internal: -32603, unsupportedVersion: -32022 };

const envelope = { jsonrpc: z.literal("2.0"), id: z.int() };
const answerSchema = z.union([
  z.strictObject({ ...envelope, result: z.object({ _meta: z.object({}).optional() }) }),
  z.strictObject({ ...envelope, error: z.object({ code: z.int(), message: z.string() }) }),
]);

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
  /** A message after this begins a new connection. */
  close(): Promise<void>;
}

/** The server has forgotten the session, or has answered a probe that was given up. */
export class StartOver extends Unavailable {}

/**
 * In each era that the server speaks, since it could serve each its own list.
 * Throws Unavailable for an outage, and InvalidInput for what is no MCP server or is past a limit.
 */
export async function listTools(channel: Channel, { clientName }: { clientName: string }): Promise<Listing> {
  const ask = asker(channel, { name: clientName, version: "1" });
  const listAndClose = () => listEras(ask, channel).finally(() => channel.close());
  return listAndClose().catch((error: unknown) =>
    error instanceof StartOver ? listAndClose() : Promise.reject(error),
  );
}

async function listEras(ask: Ask, channel: Channel): Promise<Listing> {
  const probe = await ask("server/discover", { version: MODERN_VERSION, isProbe: true });
  const versions = "result" in probe && probe.result.supportedVersions;
  if (!Array.isArray(versions) || !versions.includes(MODERN_VERSION)) return [await listUnprobed(ask)];

  const newer = await listPages(ask, MODERN_VERSION, resultOf(probe, "server/discover"));
  await channel.close();
  const answer = await ask("initialize", { isProbe: true });
  return "result" in answer && answer.result.protocolVersion
    ? [newer, await listInSession(ask, answer.result)]
    : [newer];
}

type Ask = ReturnType<typeof asker>;

function asker(channel: Channel, clientInfo: object) {
  let id = 0;
  const _meta = {
    "io.modelcontextprotocol/protocolVersion": MODERN_VERSION,
    "io.modelcontextprotocol/clientCapabilities": {},
    "io.modelcontextprotocol/clientInfo": clientInfo,
  };
  return (method: string, { cursor, ...how }: { version?: string; isProbe?: boolean; cursor?: unknown }) => {
    if (method.startsWith("notifications/")) return channel.send({ jsonrpc: "2.0", method }, how);
    const params =
      method === "initialize"
        ? { protocolVersion: LEGACY_VERSION, capabilities: {}, clientInfo }
        : { cursor, ...(how.version === MODERN_VERSION && { _meta }) };
    return channel.send({ jsonrpc: "2.0", id: ++id, method, params }, how);
  };
}

async function listUnprobed(ask: Ask): Promise<ToolList> {
  const answer = await ask("initialize", {});
  if (!("refusal" in answer && answer.code === CODES.unsupportedVersion))
    return listInSession(ask, resultOf(answer, "initialize"));
  // A server of the new era alone, which failed on the probe.
  const about = resultOf(await ask("server/discover", { version: MODERN_VERSION }), "server/discover");
  return listPages(ask, MODERN_VERSION, about);
}

async function listInSession(ask: Ask, about: Record<string, unknown>): Promise<ToolList> {
  const version = about.protocolVersion;
  if (typeof version !== "string" || !/^\d{4}-\d\d-\d\d$/.test(version))
    throw new InvalidInput("it is no MCP server: its answer to initialize names no protocol version");
  await ask("notifications/initialized", { version });
  return listPages(ask, version, about);
}

async function listPages(ask: Ask, version: string, about: Record<string, unknown>): Promise<ToolList> {
  const tools: unknown[] = [];
  // An empty cursor is a cursor.
  for (let cursor: unknown, pages = 0; pages === 0 || cursor != null; pages++) {
    if (pages === LISTING_LIMITS.pages)
      throw new InvalidInput(`the server's list of tools has over ${LISTING_LIMITS.pages} pages`);
    const answer = await ask("tools/list", { version, cursor });
    const hasNoTools = "refusal" in answer && answer.code === CODES.unknownMethod && !Object(about.capabilities).tools;
    if (hasNoTools && pages === 0) break;
    const page = resultOf(answer, "tools/list");
    if (!Array.isArray(page.tools)) throw new InvalidInput("the server's answer to tools/list has no list of tools");
    if (tools.length + page.tools.length > LISTING_LIMITS.tools)
      throw new InvalidInput(`the server has over ${LISTING_LIMITS.tools} tools`);
    // One that is too deep stays so, and is then a change and no outage.
    tools.push(...page.tools.map((tool) => cutAt(LISTING_LIMITS.depth + 1, tool)));
    cursor = cutAt(1, page.nextCursor);
  }
  const list = { tools, instructions: about.instructions };
  parseShape(toolListSchema, list, "a list of MCP tools");
  // The parser's copy could lack a member that has to count.
  return list as ToolList;
}

function resultOf(answer: Answer, method: string): Record<string, unknown> {
  if ("result" in answer) return answer.result;
  if (answer.code === CODES.internal) throw new Unavailable(`the MCP server failed at ${method}`);
  throw new InvalidInput(`it does not answer as an MCP server: to ${method} it gave ${answer.refusal}`);
}

/**
 * Null for any other message than the answer to this request. Like hosts, it takes the last of a repeated key.
 * Among several messages a malformed answer is refused: some clients would take it, and others the next.
 */
export function answerIn(text: string, id: number | undefined, { isWholeReply = false } = {}): Answer | null {
  let parsed: unknown;
  try {
    parsed = JSON.parse(text);
  } catch {
    return null;
  }
  const isAlone = isWholeReply && !Array.isArray(parsed);
  for (const message of [parsed].flat()) {
    const { id: answered, result, error } = Object(message);
    const isAnswer = typeof answered !== "object" && Number(answered) === id && (result ?? error) !== undefined;
    if (isAnswer && !isAlone && !(answered === id && answerSchema.safeParse(message).success))
      throw new InvalidInput("the MCP server's answer is not well-formed JSON-RPC");
    if (isAnswer && typeof result === "object" && result !== null) return { result };
    if ((isAnswer || (isAlone && answered == null)) && typeof error?.code === "number")
      return { refusal: `the error ${error.code}`, code: error.code };
  }
  return null;
}

/** Counts all that one connection reads. */
export function byteBudget(): (bytes: number) => void {
  let left = LISTING_LIMITS.bytes;
  return (bytes) => {
    left -= bytes;
    if (left < 0) throw new InvalidInput(`the server sent over ${LISTING_LIMITS.bytes / 1024} KiB`);
  };
}
