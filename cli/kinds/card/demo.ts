import { cardAddresses } from "../../../shared/kinds/card/addresses.ts";
import { draftPermissions } from "../../../shared/kinds/card/draft-permissions.ts";
import type { DemoCallers, DemoPages } from "../../marks/kind.ts";
import { callServer, type Server } from "../../remote/server.ts";
import { Rejected } from "../../terminal/exit.ts";
import { DEMO_TOOLS, startDemoServer } from "./mcp/demo-server.ts";

const SERVER = { agentId: "demo-tools", name: "Demo MCP server", description: "Looks orders up, and cancels them." };

export async function seedCard({ holder }: DemoCallers): Promise<DemoPages> {
  const agent = { agentId: "demo-agent", name: "Demo Agent", description: "Answers questions about orders." };
  const first = {
    network: { mode: "none" },
    secrets: { mode: "none" },
    tools: [{ name: "search", risk: "low" }],
    dataRetention: { days: 30 },
  };
  const second = {
    ...first,
    network: { mode: "allowlist", hosts: ["api.shop.example"] },
    secrets: { mode: "scoped", names: ["SHOP_API_KEY"] },
  };
  for (const [version, permissions] of Object.entries({ "1.0.0": first, "1.1.0": second })) {
    await callServer(holder, { method: "POST", path: "/api/trust", body: { ...agent, version, permissions } });
  }
  await seedServer(holder);
  return { "Trust Card": cardAddresses.pagePath(agent.agentId), "MCP card": cardAddresses.pagePath(SERVER.agentId) };
}

/** The notary lists it for real, in the moment for which it runs. */
async function seedServer(holder: Server): Promise<void> {
  const server = await startDemoServer();
  const permissions = { ...draftPermissions(DEMO_TOOLS), secrets: { mode: "none" }, dataRetention: { days: 30 } };
  const body = { ...SERVER, version: "1.0.0", permissions, mcp: { url: server.url } };
  await callServer(holder, { method: "POST", path: "/api/trust", body })
    .catch((error: unknown) => {
      // An earlier try has notarized it at another port, or loopback is not allowed.
      if (!(error instanceof Rejected)) throw error;
    })
    .finally(server.stop);
}
