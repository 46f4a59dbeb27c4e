import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import axe from "axe-core";
import { chromium } from "playwright-core";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";

/** An installed browser, or else the one that ships in an npm package. */
async function executablePath() {
  const onPath = (process.env.PATH ?? "")
    .split(delimiter)
    .flatMap((folder) => ["chromium", "google-chrome", "google-chrome-stable"].map((name) => join(folder, name)));
  const candidates = [
    process.env.CHROMIUM_PATH,
    ...onPath,
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
  ];
  return (
    candidates.find((path) => path && existsSync(path)) ??
    (await import("@sparticuz/chromium")).default.executablePath()
  );
}

/** Names under .example lead to loopback, and no other name resolves. */
async function launchBrowser(args = []) {
  return chromium.launch({
    executablePath: await executablePath(),
    args: [
      "--disable-gpu",
      "--disable-quic",
      "--disable-background-networking",
      "--disable-component-update",
      "--no-proxy-server",
      "--host-resolver-rules=MAP *.example 127.0.0.1, MAP localhost 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
      ...args,
    ],
  });
}

/** Returns `newPage(options)`. A script error or CSP violation on any page fails the test. */
export function useBrowser(args) {
  let browser;
  beforeAll(async () => {
    browser = await launchBrowser(args);
  });
  afterAll(() => browser?.close());

  return async (options) => {
    const context = await browser.newContext(options);
    const faults = [];
    context.on("weberror", (error) => faults.push(error.error().message));
    context.on("console", (message) => /Content.Security.Policy/i.test(message.text()) && faults.push(message.text()));
    onTestFinished(async () => {
      await context.close();
      expect(faults).toEqual([]);
    });
    return context.newPage();
  };
}

/** No axe violation, and nothing wider than the screen. */
export async function expectAccessible(page) {
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate("axe.run({ preload: false })");
  expect(violations.map(({ id, nodes }) => `${id}: ${nodes.map(({ target }) => target).join(", ")}`)).toEqual([]);
  expect(await page.evaluate(() => document.documentElement.scrollWidth - innerWidth)).toBeLessThanOrEqual(0);
}
