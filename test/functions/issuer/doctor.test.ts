import { once } from "node:events";
import { text } from "node:stream/consumers";
import { describe, expect, test } from "vitest";
import { newAccount } from "../../support/account.ts";
import { expectAccessible, useBrowser } from "../../support/browser.ts";
import { proofmark, spawnCli, workDir } from "../../support/cli.ts";
import { RPC_SECRET } from "../../support/issuer.ts";
import { mailTo, outboxesEmptied } from "../../support/mail.ts";
import { STRIPE_KEY, useStripe } from "../../support/stand-ins/stripe.ts";
import { useIssuerOnWeb } from "../../support/stand-ins/web.ts";

const stripe = useStripe();
// Far longer than any test: `--live` must not wait for it.
const world = useIssuerOnWeb(() => ({ ...stripe.settings(), WITNESS_INTERVAL_SECONDS: "600" }));
const { issuer, web } = world;
const { newPage } = useBrowser();
const run = (...args) => proofmark(args, { env: { STATE_DIR: issuer.dir } });
const listed = async () => (await issuer.admin("GET", "/failures")).body.failures;
const refuseMail = (code) => issuer.control("setFaults", { "EMAIL.send": { code } });
const checkOf = async (name) => (await issuer.admin("GET", "/doctor")).body.checks.find((check) => check.name === name);

describe("a permanent error", () => {
  test("for one recipient ends that mail, shows beside the account, only warns, and can be retried", async () => {
    const { accountId, email } = await newAccount(issuer);
    const problem = async () => (await issuer.admin("GET", "/accounts?limit=1")).body.accounts[0].mailProblem;
    await refuseMail("E_RECIPIENT_SUPPRESSED");
    await issuer.admin("POST", `/accounts/${accountId}/suspend`, {});
    await outboxesEmptied(issuer);
    const sends = async () => (await issuer.control("bindingCalls"))["EMAIL.send"];
    const before = await sends();
    await issuer.advanceClock(100);
    expect(await problem()).toContain("E_RECIPIENT_SUPPRESSED");
    expect(await run("doctor")).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/warning +failed tasks.*suppression list/),
    });
    expect([(await run("failures")).stdout, await sends()]).toEqual([
      expect.stringContaining(`mail to ${email}`),
      before,
    ]);

    await issuer.control("setFaults", {});
    expect((await run("failures", "--retry", (await listed())[0].id)).code).toBe(0);
    expect([(await mailTo(issuer, email)).length, await problem(), await listed()]).toEqual([1, null, []]);
  });

  test("of the setup fails `doctor`, and the console retries or drops it", async () => {
    await refuseMail("E_SENDER_NOT_VERIFIED");
    for (const email of ["kept@mail.example", "dropped@mail.example"])
      await issuer.admin("POST", "/licenses", { email });
    await outboxesEmptied(issuer);
    expect(await checkOf("failed tasks")).toMatchObject({
      result: "failed",
      detail: expect.stringContaining("Onboard"),
    });
    await issuer.control("setFaults", {});

    const page = await newPage({ viewport: { width: 360, height: 740 } });
    page.on("dialog", (dialog) => dialog.accept());
    await page.goto(`${issuer.url}/admin/`);
    await page.getByLabel("Admin token").fill(issuer.adminToken);
    await page.getByRole("button", { name: "Sign in" }).click();
    await page.getByRole("button", { name: "Retry all 2" }).waitFor();
    await expectAccessible(page);
    for (const [hasText, name] of [
      ["dropped@", "Drop"],
      ["kept@", "Retry"],
    ]) {
      const row = page.locator("article", { hasText });
      await row.getByRole("button", { name }).click();
      await row.waitFor({ state: "detached" });
    }
    const mails = await Promise.all(["kept", "dropped"].map((name) => mailTo(issuer, `${name}@mail.example`)));
    expect(mails.map(({ length }) => length)).toEqual([1, 0]);
    expect((await issuer.admin("POST", "/failures/licenses.1/drop")).status).toBe(404);
  });

  test("is not what a rate limit is", async () => {
    await refuseMail("E_RATE_LIMIT_EXCEEDED");
    await issuer.admin("POST", "/licenses", { email: "later@mail.example" });
    await expect.poll(() => issuer.logs.join()).toContain("E_RATE_LIMIT_EXCEEDED");
    await issuer.control("setFaults", {});
    expect([(await mailTo(issuer, "later@mail.example")).length, await listed()]).toEqual([1, []]);
  });
});

test("a call that a deploy cuts off is made again where that does no harm, unless the object is overloaded", async () => {
  const statusWith = async (fault, method, path, body) => {
    await issuer.control("setFaults", { "ACCOUNTS.call": { ...fault, times: 2 } });
    return (await issuer.admin(method, path, body)).status;
  };
  expect([
    await statusWith({ retryable: true }, "GET", "/accounts"),
    await statusWith({ retryable: true, overloaded: true }, "GET", "/accounts"),
    await statusWith({}, "GET", "/accounts"),
    await statusWith({ retryable: true }, "POST", "/accounts", { name: "Ada", email: "once@mail.example" }),
  ]).toEqual([200, 503, 503, 503]);
});

describe("doctor", () => {
  const doctor = () => proofmark(["doctor"], { env: { STATE_DIR: issuer.dir } });
  async function failures() {
    const { checks } = (await issuer.admin("GET", "/doctor")).body;
    expect(JSON.stringify(checks)).not.toMatch(new RegExp(`${RPC_SECRET}|${STRIPE_KEY}`));
    return Object.fromEntries(
      checks.filter(({ result }) => result === "failed").map(({ name, detail }) => [name, detail]),
    );
  }

  test("passes a sound instance, and exits 1 for a price that is not on sale", async () => {
    expect(await doctor()).toMatchObject({ code: 0, stdout: expect.stringContaining("has all 3 prices") });
    stripe.objects.get("price_pro").active = false;
    expect(await doctor()).toMatchObject({ code: 1, stdout: expect.stringContaining("FAILED   billing: price_pro") });
    expect((await issuer.fetch("/api/admin/doctor")).status).toBe(401);
  });

  test.each([
    ["chain id", "eth_chainId", "0x1", "RPC_URLS, number 1"],
    ["contract code", "eth_getCode", "0x6001600155", "another program's code"],
    ["contract code", "eth_call", "0x", "ATTESTATIONS_ADDRESS"],
    ["contract code", "eth_call", `0x${"0".repeat(64)}`, "not this contract's writer"],
    ["writer balance", "eth_getBalance", "0x0", "about 0 writes"],
  ])("fails %s when %s answers %s", async (name, method, result, words) => {
    issuer.rpc.intercept = (call) => (call.method === method ? { result } : undefined);
    expect((await failures())[name]).toContain(words);
  });

  test("--live says what it spends, then takes a mark through its whole life and calls each service", async () => {
    const live = (...args) => proofmark(["doctor", "--live", ...args], { env: { STATE_DIR: issuer.dir } });
    const logged = async () =>
      (await issuer.json("/api/log/entries?subject=doctor.invalid")).entries.map(({ event }) => event);
    web.addSite("raw.githubusercontent.com").pages["/github/gitignore/HEAD/README.md"] = "A file";
    web.addSite("api.github.com").pages["/repos/github/gitignore/git/trees/HEAD:Global"] = "{}";
    expect((await live("--dry-run")).stdout).toMatch(/3 transactions, about [\d.]+ of the chain's coin.*R2, KV, DNS/s);
    expect(await logged()).toEqual([]);

    stripe.refuses = (call) => call.startsWith("POST /v1/refunds") && [403];
    const first = await live("--mail-to", "ops@mail.example");
    stripe.refuses = undefined;
    expect(first.code, first.output).toBe(1);
    expect(first.stdout.match(/^ {2}FAILED.*/gm)).toEqual([
      expect.stringMatching(/Stripe's key.*may not write refunds\./),
      expect.stringMatching(/Stripe's webhook.*charge\.refunded.*Add the endpoint/),
      expect.stringMatching(/Stripe's portal.*Save the customer portal/),
    ]);
    expect(first.stdout).toMatch(/ok +grey badge \([\d.]+ m?s\)/);
    expect(await mailTo(issuer, "ops@mail.example")).toHaveLength(1);

    stripe.add("webhook_endpoint", {
      url: `${issuer.url}/api/billing/webhook`,
      status: "enabled",
      enabled_events: ["*"],
    });
    stripe.add("billing_portal.configuration", { features: { subscription_cancel: { enabled: true } } });
    const second = await live("--json");
    expect(second.code, second.output).toBe(0);
    expect(
      JSON.parse(second.stdout)
        .live.slice(-8)
        .map(({ name, result }) => `${result} ${name}`),
    ).toEqual(
      ["attest", "badge", "log", "anchoring", "verify", "revoke", "grey badge", "clean-up"].map((name) => `ok ${name}`),
    );
    expect(await logged()).toEqual(["revoked", "attested", "revoked", "attested"]);

    issuer.rpc.intercept = ({ method }) => (method === "eth_getBalance" ? { result: "0x0" } : undefined);
    expect(await live()).toMatchObject({
      code: 1,
      stdout: expect.stringContaining("attest: Mend “writer balance” first"),
    });
    expect(await logged()).toHaveLength(4);
  });

  test("--live revokes its mark when it is interrupted", async () => {
    const child = spawnCli(["doctor", "--live"], { cwd: workDir(), env: { STATE_DIR: issuer.dir } });
    issuer.rpc.intercept = ({ method }) => {
      if (method === "eth_sendRawTransaction" && !child.killed)
        for (const signal of ["SIGINT", "SIGTERM"]) child.kill(signal);
    };
    const [stdout, [code]] = await Promise.all([text(child.stdout), once(child, "close")]);
    expect([code, stdout]).toEqual([1, expect.stringMatching(/badge: Interrupted.*ok +revoke/s)]);
    expect((await issuer.json("/api/log/entries?subject=doctor.invalid")).entries[0].event).toBe("revoked");
  });

  test("names stuck mail, the backlog and a witness that falls behind", async () => {
    await issuer.admin("POST", "/log/anchor");
    await issuer.anchored();
    await issuer.control("setFaults", { "EMAIL.send": "fail" });
    issuer.rpc.intercept = ({ method }) =>
      method === "eth_sendRawTransaction" ? new Response("", { status: 503 }) : undefined;
    await issuer.admin("POST", "/licenses", { email: "stuck@mail.example" });
    await (await newAccount(issuer)).call("POST", "/register", { name: "a", modelProvider: "b", modelName: "c" });
    await expect
      .poll(() => issuer.advanceClock(120).then(failures).then(Object.keys))
      .toEqual(["outbox backlog", "witness lag", "mail"]);
  });

  test("names every wrong or half-given setting, and not its value", async () => {
    await issuer.restart({ STRIPE_SECRET_KEY: STRIPE_KEY, MAIL_FROM: RPC_SECRET });
    expect((await failures()).settings).toMatch(/MAIL_FROM must be.*STRIPE_WEBHOOK_SECRET, STRIPE_PRICES is missing/);
  });
});
