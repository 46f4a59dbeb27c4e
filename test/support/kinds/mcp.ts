import { fileURLToPath } from "node:url";
import { expect, onTestFinished } from "vitest";
import { newAccount } from "../account.ts";
import { serve } from "../stand-ins/http-server.ts";
import { HTTP_SERVERS } from "../stand-ins/mcp-servers.ts";
import { manifestOf, NOTHING } from "./cards.ts";

const PROGRAM = fileURLToPath(new URL("../stand-ins/mcp-servers.ts", import.meta.url));

export const toolOf = (name, changes) => ({
  name,
  description: `Does ${name} for one order.`,
  inputSchema: {
    type: "object",
    properties: { order: { type: "string", description: "Its number." }, note: { type: "string" } },
    required: ["order", "note"],
  },
  annotations: { readOnlyHint: true, openWorldHint: false },
  ...changes,
});

export const orderTools = () => ({
  instructions: "Ask for the order's number first.",
  tools: ["get_order", "track_order", "list_items", "get_invoice", "find_depot"].map((name) => toolOf(name)),
});

/** It declares each of the tools as low. */
export const manifestFor = ({ tools }, changes) =>
  manifestOf({ permissions: { ...NOTHING, tools: tools.map(({ name }) => ({ name, risk: "low" })) }, ...changes });

export const stdioCommand = (major, served) =>
  [process.execPath, PROGRAM, major, JSON.stringify(served)]
    .map((word) => `'${String(word).replaceAll("'", "'\\''")}'`)
    .join(" ");

/** On loopback, for one test. `intercept(request, message)` answers in its place, unless it returns nothing. */
export async function mcpServer(served = orderTools(), library = "2.x") {
  const handle = HTTP_SERVERS[library](served);
  const server = { served, methods: [], intercept: undefined };
  const { url, close } = await serve(async (request) => {
    const message = request.method === "POST" ? await request.clone().json() : {};
    server.methods.push(message.method ?? request.method);
    return (await server.intercept?.(request, message)) ?? handle(request);
  });
  onTestFinished(close);
  return Object.assign(server, { url: `${url}/mcp`, close });
}

/** An `intercept` that serves another list to clients of the older era. */
export function forOlderEra(served) {
  const handle = HTTP_SERVERS["2.x"](served);
  return (request) => (request.headers.get("MCP-Protocol-Version") === "2026-07-28" ? null : handle(request));
}

/** A new account's card of a new server. */
export async function observedCard(issuer, served, library) {
  const [owner, server] = [await newAccount(issuer), await mcpServer(served, library)];
  const manifest = manifestFor(server.served, { mcp: { url: server.url } });
  const { status, body: reply } = await owner.call("POST", "/api/trust", manifest);
  expect(status, JSON.stringify(reply)).toBe(201);
  const { agentId } = reply;
  return {
    ...{ owner, server, manifest, agentId, reply },
    observe: (query = "") => owner.call("POST", `/api/trust/${agentId}/observe${query}`),
  };
}
