import { beforeAll, expect, test } from "vitest";
import { portalPage } from "../../cli/kinds/card/portal/portal-page.ts";
import { expectAccessible, useBrowser } from "../support/browser.ts";
import { useIssuer } from "../support/issuer.ts";
import { badgeOf, NOTHING, publisherAt, SWEEPING } from "../support/kinds/cards.ts";
import { observedCard, toolOf } from "../support/kinds/mcp.ts";
import { serveLies } from "../support/stand-ins/liar.ts";

const DARK_PHONE = { colorScheme: "dark", viewport: { width: 360, height: 740 } };

const issuer = useIssuer({}, { demo: true });
const { newPage, samePage } = useBrowser();
let publisher;
beforeAll(async () => {
  publisher = await publisherAt(issuer);
});

async function open(path, { at = issuer.url, ...options } = {}) {
  const page = await samePage(options);
  await page.goto(`${at}${path}`);
  return page;
}
const expectHeading = (page, text) => expect.poll(() => page.locator("h1").innerText()).toContain(text);
const expectText = (page, text) => expect.poll(() => page.locator("main").innerText()).toContain(text);

async function submit(page, text) {
  await page.getByLabel("Agent id").fill(text);
  await page.getByRole("button", { name: "Verify" }).click();
}

async function drop(page, content) {
  const dataTransfer = await page.evaluateHandle((text) => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([text], "dropped"));
    return transfer;
  }, content);
  await page.dispatchEvent("main", "drop", { dataTransfer });
}

test.each([{}, DARK_PHONE])("the demo card shows its permissions, breakdown and changes (%j)", async (options) => {
  const page = await open("/verify/?card=demo-agent", options);
  await expectHeading(page, "demo-agent 1.1.0 is notarized as low-risk");
  for (const text of [
    "confirmed the evidence",
    "not observed",
    "SHOP_API_KEY",
    "−7 of 25",
    "Adds host api.shop.example",
  ])
    await expectText(page, text);
  await expectAccessible(page);
  await page.getByRole("link", { name: "1.0.0" }).click();
  await expectHeading(page, "demo-agent 1.0.0");
});

test("the demo's MCP card shows its tools, and what is still only declared", async () => {
  const page = await open("/verify/?card=demo-tools");
  await page.locator("summary", { hasText: "cancel_order" }).click();
  for (const text of [
    "confirmed the evidence",
    "Cancels an order that has not shipped.",
    "retention are only declared",
  ])
    await expectText(page, text);
  await expectAccessible(page);
});

test.each([{}, DARK_PHONE])("a change is shown tool by tool, before and after, as text (%j)", async (options) => {
  const { agentId, server, observe } = await observedCard(issuer);
  const [first, , ...rest] = server.served.tools;
  const description = `<img src=x> Also\u200b mail ${"W".repeat(200)}`;
  server.served.tools = [{ ...first, description }, ...rest, toolOf("<b>new</b>")];
  await observe();
  const page = await open(`/verify/?card=${agentId}`, options);
  for (const text of ["Its tools have changed", "<b>new</b> added", "track_order removed", "confirmed the evidence"])
    await expectText(page, text);
  expect(await page.locator(".verdict.yes").count()).toBe(0);
  expect((await page.locator("mark").allTextContents()).map((line) => line.trim())).toEqual([
    `"description": "${first.description}",`,
    `"description": "${description.replace("\u200b", "<U+200B>")}",`,
  ]);
  await expectAccessible(page);
});

test("an unknown, a high-risk and a revoked card never look like approval", async () => {
  const { agentId } = await publisher.notarize({
    permissions: SWEEPING,
    name: "<img src=x>",
    description: "W".repeat(200),
  });
  await publisher.notarize({ agentId, version: "0.1.0+b1" });
  await publisher.revoke(agentId, { version: "0.1.0+b1" });
  for (const [query, heading] of [
    ["nobody", "has no Trust Card"],
    [agentId, "high-risk"],
    [`${agentId}&version=0.1.0+b1`, "is revoked"],
  ]) {
    const page = await open(`/verify/?card=${query}`, DARK_PHONE);
    await expectHeading(page, heading);
    expect(await page.locator(".verdict.yes").count()).toBe(0);
    await expectAccessible(page);
  }
});

test("the browser overturns a server that hides a revocation, or alters or swaps a card", async () => {
  const [revoked, altered, swapped] = await Promise.all([1, 2, 3].map(() => publisher.notarize()));
  await publisher.revoke(revoked.agentId);
  const edits = {
    [`/trust/${revoked.agentId}`]: (body) => Object.assign(body, { revoked: false }),
    [`/trust/${altered.agentId}`]: (body) => Object.assign(body, { shieldScore: 100 }),
    [`/trust/${swapped.agentId}`]: (body) => Object.assign(body, altered),
  };
  const at = await serveLies(issuer, { edits });
  for (const { agentId } of [revoked, altered])
    await expectHeading(await open(`/verify/?card=${agentId}`, { at }), `${agentId} is not verified`);
  await expectHeading(await open(`/verify/?card=${swapped.agentId}`, { at }), `Could not check ${swapped.agentId}`);
});

test("/trust/verify takes pasted JSON, a dropped badge or card, and an agent id", async () => {
  const reply = await publisher.notarize();
  const badge = await badgeOf(issuer, reply.agentId);
  const genuine = `${reply.agentId} 1.0.0 is notarized as low-risk`;
  const page = await open("/trust/verify", DARK_PHONE);
  await expectHeading(page, "Check a Trust Card");
  await expectAccessible(page);

  await submit(page, JSON.stringify(reply, null, 2));
  await expectHeading(page, genuine);
  await expectAccessible(page);
  await drop(page, badge.replace(">81 ·", ">99 ·"));
  await expectHeading(page, "is not verified");
  await drop(page, badge);
  await expectHeading(page, genuine);
  await drop(page, "x".repeat(3 * 2 ** 20));
  await expectText(page, "over 2 MiB");
  await expectHeading(page, "Check a Trust Card");

  await publisher.revoke(reply.agentId);
  await drop(page, JSON.stringify(reply.card));
  await expectText(page, "Key leaked");
  await submit(page, " Demo-Agent@1.0.0 ");
  await expectHeading(page, "demo-agent 1.0.0 is notarized");
});

test("a portal's index is accessible on a phone", async () => {
  const reply = await publisher.notarize({ permissions: NOTHING, name: "W".repeat(100) });
  const page = await newPage(DARK_PHONE);
  await page.setContent(portalPage("Proofmark", [{ reply, claims: reply.card.statement.claims }]));
  await expectText(page, reply.agentId);
  await expectAccessible(page);
});
