import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { json } from "node:stream/consumers";
import { type Message, MODERN_VERSION } from "../../../../shared/kinds/card/mcp/list-tools.ts";

const inputSchema = {
  type: "object",
  properties: { order: { type: "string", description: "The order's number." } },
  required: ["order"],
};

export const DEMO_TOOLS = {
  instructions: "Ask the customer for the order's number first.",
  tools: [
    {
      name: "get_order",
      description: "Says where an order is, and what is in it.",
      inputSchema,
      annotations: { readOnlyHint: true, openWorldHint: false },
    },
    {
      name: "cancel_order",
      description: "Cancels an order that has not shipped.",
      inputSchema,
      annotations: { destructiveHint: true, openWorldHint: false },
    },
  ],
};

/** On loopback. It lists its tools in the newer era, and runs none. */
export async function startDemoServer(): Promise<{ url: string; stop(): void }> {
  const about = {
    supportedVersions: [MODERN_VERSION],
    capabilities: { tools: {} },
    instructions: DEMO_TOOLS.instructions,
  };
  const server = createServer(async (request, response) => {
    const { id, method } = Object(await json(request).catch(() => null)) as Partial<Message>;
    const result = method === "tools/list" ? { tools: DEMO_TOOLS.tools } : about;
    response.setHeader("Content-Type", "application/json").end(JSON.stringify({ jsonrpc: "2.0", id, result }));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/mcp`,
    stop: () => server.close().closeAllConnections(),
  };
}
