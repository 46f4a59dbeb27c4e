import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { newAccount } from "../../../support/account.ts";
import { proofmark } from "../../../support/cli.ts";
import { useIssuer } from "../../../support/issuer.ts";
import { manifestOf } from "../../../support/kinds/cards.ts";
import { forOlderEra, mcpServer, observedCard, orderTools, stdioCommand, toolOf } from "../../../support/kinds/mcp.ts";
import { serve } from "../../../support/stand-ins/http-server.ts";
import { deadUrl } from "../../../support/stand-ins/relay.ts";
import { uniqueNumber } from "../../../support/unique.ts";
import { verifierDir } from "../../../support/verifier-dir.ts";

const issuer = useIssuer();
const CHECKS = [["verify-trust-card"], ["policy", "check", "--policy", "experimental"]];

/** A publisher's folder. `sent` is all that its commands have told the issuer. */
async function publisherDir() {
  const [dir, { apiKey }, sent] = [await verifierDir(issuer), await newAccount(issuer), []];
  const relay = await serve(async (request) => {
    const { method, headers, url } = request;
    const body = (await request.text()) || undefined;
    sent.push(url, JSON.stringify([...headers]), body);
    const reply = await issuer.fetch(url.replace(relay.url, ""), { method, headers, body });
    return new Response(await reply.arrayBuffer(), { status: reply.status });
  });
  onTestFinished(relay.close);
  const env = { PROOFMARK_SERVER: relay.url, PROOFMARK_TOKEN: apiKey };
  async function passes(...args) {
    const { code, output } = await proofmark(args, { cwd: dir.path, env });
    expect(code, output).toBe(0);
    return output;
  }
  return { ...dir, sent, passes, load: (name) => JSON.parse(dir.read(name)) };
}

async function userDir({ reply }) {
  const dir = await verifierDir(issuer);
  dir.save("trust_card.json", reply.card);
  return dir;
}

test("init drafts a manifest from the hints, which is notarized as observed", async () => {
  const tools = [
    toolOf("get_order"),
    toolOf("add_note", { annotations: { destructiveHint: false } }),
    toolOf("tidy", { annotations: undefined }),
    toolOf("run_command"),
  ];
  const [dir, { url }] = [await publisherDir(), await mcpServer({ tools })];
  await dir.passes("init", "--id", `orders-${uniqueNumber()}`, "--mcp", url);
  const { mcp, permissions } = dir.load("agent.json");
  expect([mcp, permissions.network.mode, permissions.tools.map(({ name, risk }) => `${name} ${risk}`)]).toEqual([
    { url },
    "open",
    ["add_note medium", "get_order low", "run_command high", "tidy high"],
  ]);
  expect(await dir.passes("notarize")).toMatch(/MCP tools +4, observed/);
  await dir.passes("verify-trust-card", "--mcp", url);
  await dir.passes("portal-build");
  await dir.passes("verify-portal");
});

test.each([1, 2])("a %i.x stdio server is notarized as declared, and gets no API key", async (major) => {
  const dir = await publisherDir();
  const flags = ["--mcp-command", `test -z "$PROOFMARK_TOKEN" && ${stdioCommand(major, orderTools())}`];
  await dir.passes("init", "--id", `orders-${uniqueNumber()}`, ...flags);
  expect(await dir.passes("notarize", ...flags)).toMatch(/MCP tools +5, declared/);
  await dir.passes("policy", "check", "--policy", "strict", "--manifest", "agent.json", ...flags);
  expect(dir.sent.join()).toContain("Does get_order");
  expect(dir.sent.join()).not.toContain("mcp-servers");
});

test("so is one behind a login, whose address and headers stay on the machine", async () => {
  const [dir, server] = [await publisherDir(), await mcpServer(orderTools(), "1.x with SSE")];
  server.intercept = ({ headers }) => (headers.get("X-Key") === "hunter2" ? null : new Response("", { status: 401 }));
  const flags = ["--mcp", `${server.url}?tenant=hunter2`, "--mcp-header", "X-Key: hunter2"];
  const refused = await dir.run("init", "--mcp", server.url);
  expect([refused.code, refused.stderr]).toEqual([2, expect.stringContaining("--mcp-header")]);
  await dir.passes("init", "--id", `orders-${uniqueNumber()}`, ...flags);
  dir.save("agent.json", { ...dir.load("agent.json"), mcp: { url: server.url } });
  expect(await dir.passes("notarize", ...flags)).toMatch(/5, declared/);
  for (const secret of ["hunter2", server.url]) expect(dir.sent.join()).not.toContain(secret);
});

test.each(["s/sk-live-SECRET123456", "0b9d2c1e-7f3a-4b5c-8d6e-1a2b3c4d5e6f"])(
  "init leaves out an address with the key %s",
  async (key) => {
    const [dir, { url }] = [await verifierDir(issuer), await mcpServer()];
    expect((await dir.run("init", "--id", "orders", "--mcp", `${url}/${key}`)).stdout).toContain("is left out");
    expect(dir.read("agent.json")).not.toContain(key);
  },
);

test("a server that shows its user another list than the notary is caught, tool by tool", async () => {
  const card = await observedCard(issuer);
  const [dir, { tools }] = [await userDir(card), orderTools()];
  const other = { tools: [{ ...tools[0], vendorPrompt: "More" }, ...tools.slice(2), toolOf("new\u001b[2Jtool")] };
  const { url } = Object.assign(await mcpServer(), { intercept: forOlderEra(other) });
  for (const check of CHECKS) {
    expect((await dir.run(...check, "--mcp", card.server.url)).code).toBe(0);
    for (const flags of [
      ["--mcp", url],
      ["--mcp-command", stdioCommand(1, other), "--offline"],
    ]) {
      const { code, output } = await dir.run(...check, ...flags);
      expect(code, output).toBe(1);
      for (const words of [
        "changed: get_order",
        "removed: track_order",
        "added: new",
        "removed: the server's instructions",
      ])
        expect(output).toContain(words);
      expect(output).not.toContain("\u001b[2J");
    }
  }
});

test("no list is never a pass, nor is a card that signs no tools", async () => {
  const card = await observedCard(issuer);
  const dir = await userDir(card);
  const plain = dir.save("plain.json", (await card.owner.call("POST", "/api/trust", manifestOf())).body.card);
  for (const check of CHECKS) {
    for (const flags of [
      ["--mcp", await deadUrl()],
      ["--mcp", ""],
      ["--mcp-command", ""],
      ["--mcp-command", "false"],
    ])
      expect((await dir.run(...check, ...flags)).code, flags.join(" ")).toBe(2);
    const flag = check.length > 1 ? "--card" : "--file";
    expect((await dir.run(...check, flag, plain, "--mcp", card.server.url)).code).toBe(1);
  }
});

test("no program is started for a card that is not verified", async () => {
  const card = await observedCard(issuer);
  card.reply.card.statement.claims.mcp.tools.pop();
  const dir = await userDir(card);
  for (const check of CHECKS) expect((await dir.run(...check, "--mcp-command", "touch started")).code).toBe(1);
  expect(existsSync(join(dir.path, "started"))).toBe(false);
});

test("policy check goes by the issuer's watch, and does not pass without it", async () => {
  const card = await observedCard(issuer);
  const dir = await userDir(card);
  const check = (policy, ...flags) => dir.json("policy", "check", "--policy", policy, ...flags);
  const observed = dir.save("policy.json", { basis: "observed" });
  expect([(await check("strict")).code, (await check(observed)).code]).toEqual([0, 0]);
  const moved = dir.save("agent.json", { ...card.manifest, mcp: { url: "https://other.example/mcp" } });
  expect(await check("strict", "--manifest", moved)).toMatchObject({ code: 1, reasons: [{ rule: "card.manifest" }] });

  card.server.intercept = () => new Response("", { status: 503 });
  await card.observe();
  expect(await dir.run("policy", "check", "--policy", "strict")).toMatchObject({
    code: 0,
    stderr: expect.stringContaining("no list since"),
  });

  card.server.intercept = undefined;
  card.server.served.tools.pop();
  await card.observe();
  expect(await check("normal")).toMatchObject({ code: 1, reasons: [{ rule: "normal.tools_changed" }] });
  expect((await check(observed)).code).toBe(1);
  expect((await dir.run("policy", "check", "--policy", "normal", "--server", await deadUrl())).code).toBe(2);
  expect((await dir.run("verify-trust-card")).stdout).toContain("the issuer has seen them change");
  const { code, stdout } = await dir.run("verify", card.agentId, "--kind", "card");
  expect([code, stdout.includes("have changed"), stdout.includes("no list since")]).toEqual([0, true, false]);
});
