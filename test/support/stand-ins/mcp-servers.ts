// MCP servers made with the official libraries. `served` is `{tools, instructions}`, and may change while one runs.
import { randomUUID } from "node:crypto";
import { Server as Server1 } from "@modelcontextprotocol/sdk/server/index.js";
import { StdioServerTransport } from "@modelcontextprotocol/sdk/server/stdio.js";
import { WebStandardStreamableHTTPServerTransport } from "@modelcontextprotocol/sdk/server/webStandardStreamableHttp.js";
import { ListToolsRequestSchema } from "@modelcontextprotocol/sdk/types.js";
import { createMcpHandler, Server as Server2 } from "@modelcontextprotocol/server";
import { serveStdio } from "@modelcontextprotocol/server/stdio";

const PAGE_SIZE = 2;

function serverOf(major, served) {
  const options = { capabilities: { tools: {} }, instructions: served.instructions };
  const server = new (major === 1 ? Server1 : Server2)({ name: "orders", version: "1.0.0" }, options);
  // The second page's cursor is the empty string.
  server.setRequestHandler(major === 1 ? ListToolsRequestSchema : "tools/list", ({ params }) => {
    const page = params?.cursor === undefined ? 0 : params.cursor.length + 1;
    const end = (page + 1) * PAGE_SIZE;
    return {
      tools: served.tools.slice(page * PAGE_SIZE, end),
      ...(end < served.tools.length && { nextCursor: "x".repeat(page) }),
    };
  });
  return server;
}

function withSessions(served, options) {
  const sessions = new Map();
  return async (request) => {
    const known = sessions.get(request.headers.get("Mcp-Session-Id"));
    if (known) return known.handleRequest(request);
    const transport = new WebStandardStreamableHTTPServerTransport({
      sessionIdGenerator: randomUUID,
      onsessioninitialized: (id) => sessions.set(id, transport),
      ...options,
    });
    await serverOf(1, served).connect(transport);
    return transport.handleRequest(request);
  };
}

const stateless = (served, options) => createMcpHandler(() => serverOf(2, served), options).fetch;

/** Each makes a `Request => Response` function. */
export const HTTP_SERVERS = {
  "1.x with SSE": (served) => withSessions(served),
  "1.x with JSON": (served) => withSessions(served, { enableJsonResponse: true }),
  "2.x": (served) => stateless(served),
  "2.x with SSE, for the new era alone": (served) => stateless(served, { legacy: "reject", responseMode: "sse" }),
};

// As a program: `mcp-servers.ts MAJOR JSON` serves over stdio.
if (import.meta.main) {
  const [major, served] = process.argv.slice(2).map((argument) => JSON.parse(argument));
  if (major === 1) await serverOf(1, served).connect(new StdioServerTransport());
  else serveStdio(() => serverOf(2, served));
}
