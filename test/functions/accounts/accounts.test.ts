import { describe, expect, test } from "vitest";
import { newAccount, newClient, uniqueEmail } from "../../support/account.ts";
import { proofmark } from "../../support/cli.ts";
import { DAY, useIssuer } from "../../support/issuer.ts";
import { lastMailTo, mailTo } from "../../support/mail.ts";

const issuer = useIssuer();
const post = (path, body, headers = newClient()) => issuer.request("POST", path, { body, headers });
const apply = (email = uniqueEmail(), headers = undefined) => post("/apply", { name: "Ada", email }, headers);
const me = (token) => issuer.request("GET", "/me", { token });
const decide = (id, action, body) => issuer.admin("POST", `/accounts/${id}/${action}`, body);
const useLink = (token) => post("/api/links/use", { token });
const askForKey = (email, headers) => post("/api/accounts/lost-key", { email }, headers);
const statusesOf = async (replies) => (await Promise.all(replies)).map(({ status }) => status).sort();

async function everythingStored() {
  const sql = (query) => issuer.control("sql", "ACCOUNTS", query);
  const tables = await sql("SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT GLOB '_*'");
  return JSON.stringify(await Promise.all(tables.map(({ name }) => sql(`SELECT * FROM ${name}`))));
}

describe("applications", () => {
  test("an applicant confirms its address, is approved, and gets a key that is stored only as a hash", async () => {
    const email = uniqueEmail();
    const { status, body } = await post("/v1/apply", {
      name: "Zoë",
      email: ` ${email.toUpperCase()} `,
      company: "Acme",
    });
    expect([status, body.status]).toEqual([201, "pending"]);
    expect((await apply(email)).status).toBe(409);

    const { token, path } = await lastMailTo(issuer, email);
    expect(issuer.logs).toContain(`Mail to ${email} is in ${path}`);
    expect(await everythingStored()).not.toContain(token);
    expect((await useLink(token)).status).toBe(200);
    expect((await issuer.admin("GET", "/accounts?status=pending")).body.accounts).toMatchObject([
      { accountId: body.id, name: "Zoë", emailVerified: true, apiKeyPrefix: null },
    ]);

    expect((await decide(body.id, "approve")).status).toBe(200);
    expect((await decide(body.id, "approve")).status).toBe(409);
    const { apiKey } = await lastMailTo(issuer, email);
    expect(apiKey).toMatch(/^sk_signet_[0-9a-f]{64}$/);
    expect((await issuer.request("GET", "/v1/me", { token: apiKey })).body).toMatchObject({
      operator: { id: body.id, email, company: "Acme", api_key_prefix: apiKey.slice(10, 18) },
      agents: [],
    });
    expect(`${await everythingStored()}${issuer.logs}`).not.toContain(apiKey.slice(10));
  });

  test("a rejected applicant is told why, and gets no key", async () => {
    const email = uniqueEmail();
    await decide((await apply(email)).body.id, "reject", { reason: "Not for us" });
    await askForKey(email);
    const mail = await mailTo(issuer, email);
    expect(mail.map(({ apiKey }) => apiKey)).toEqual([undefined, undefined]);
    expect(mail.map(({ text }) => text).join()).toContain("Not for us");
  });

  test.each([
    [{ email: "a@mail.example" }, "name: is required"],
    [{ name: "Ada" }, "email: is required"],
    [{ name: "Ada", email: "a@mail.example\nBcc: b@mail.example" }, "email"],
    [{ name: "A".repeat(201), email: "a@mail.example" }, "name"],
    [{ name: "Ada", email: "a@mail.example", reason: 7 }, "reason"],
    [[], "object"],
  ])("bad application %# is a 400 that names the field", async (body, cause) => {
    expect(await post("/apply", body)).toMatchObject({ status: 400, body: { error: expect.stringContaining(cause) } });
  });

  test("exactly five an hour come from one network, also when sent at once, and the window slides", async () => {
    const from = (host) => apply(undefined, { "CF-Connecting-IP": `2001:db8:ffff::${host}` });
    expect((await from(1)).status).toBe(201);
    await issuer.advanceClock(1800);
    expect(await statusesOf([2, 3, 4, 5, 6, 7].map(from))).toEqual([201, 201, 201, 201, 429, 429]);
    expect(Number((await from(8)).headers.get("Retry-After"))).toBeLessThanOrEqual(1800);
    expect((await apply()).status).toBe(201);
    await issuer.advanceClock(1801);
    expect(await statusesOf([1, 2].map(from))).toEqual([201, 429]);
  });
});

describe("keys", () => {
  test("a missing or wrong credential is 401, and a key is no admin token", async () => {
    const { apiKey, accountId } = await newAccount(issuer);
    const replies = [
      me(),
      me(`sk_signet_${"0".repeat(64)}`),
      me(issuer.adminToken),
      issuer.request("GET", "/api/admin/accounts", { token: apiKey }),
      issuer.request("POST", `/api/admin/accounts/${accountId}/suspend`, { token: apiKey }),
    ];
    expect(await statusesOf(replies)).toEqual([401, 401, 401, 401, 401]);
  });

  test("of two rotations at once one wins, and the old key ends", async () => {
    const account = await newAccount(issuer);
    const replies = await Promise.all(["/me", "/v1/me"].map((path) => account.call("POST", `${path}/rotate-key`)));
    expect(await statusesOf(replies)).toEqual([200, 401]);
    const { api_key, api_key_prefix } = replies.find(({ status }) => status === 200).body;
    expect((await me(api_key)).body.operator).toMatchObject({ api_key_prefix, email_verified: true });
    expect((await me(account.apiKey)).status).toBe(401);
  });

  test("a suspended account can neither use nor replace its key until it is restored", async () => {
    const { accountId, apiKey, email, call, lastMail } = await newAccount(issuer);
    await askForKey(email);
    const { token } = await lastMail();
    await decide(accountId, "suspend");
    const replies = [me(apiKey), call("POST", "/me/rotate-key"), call("GET", "/api/domains"), useLink(token)];
    expect(await statusesOf(replies)).toEqual([403, 403, 403, 403]);
    await decide(accountId, "restore");
    expect((await me(apiKey)).status).toBe(200);
  });

  test("an agent's own account reaches /me, and nothing that needs approval", async () => {
    const { accountId, call } = await newAccount(issuer);
    await issuer.control("sql", "ACCOUNTS", "UPDATE accounts SET type = 'agent' WHERE id = ?", accountId);
    const paths = ["/api/domains", "/api/attestations", "/api/revocations", "/api/addresses"];
    expect(await statusesOf(paths.map((path) => call("POST", path, {})))).toEqual([403, 403, 403, 403]);
    expect((await call("GET", "/me")).status).toBe(200);
  });
});

describe("mail", () => {
  test("a link outlasts a mail scanner, and then works once", async () => {
    const { email, apiKey, lastMail } = await newAccount(issuer);
    await askForKey(email);
    const earlier = await lastMail();
    await askForKey(email);
    const { link, token } = await lastMail();
    expect(await statusesOf([fetch(link), fetch(link, { method: "HEAD" })])).toEqual([200, 200]);
    expect((await post("/api/links/read", { token })).body).toEqual({ purpose: "recover", email });
    expect((await me(apiKey)).status).toBe(200);

    const uses = await Promise.all([useLink(token), useLink(token)]);
    expect(await statusesOf([...uses, useLink(earlier.token)])).toEqual([200, 410, 410]);
    expect((await me(uses.find(({ status }) => status === 200).body.apiKey)).status).toBe(200);
    expect((await me(apiKey)).status).toBe(401);
  });

  test("links expire after an hour, a day and three days", async () => {
    const [account, address, applicant] = [await newAccount(issuer), uniqueEmail(), uniqueEmail()];
    await Promise.all([askForKey(account.email), account.call("POST", "/api/addresses", { email: address })]);
    await apply(applicant);
    const links = await Promise.all([account.email, address, applicant].map((to) => lastMailTo(issuer, to)));
    const alive = [];
    for (const seconds of [3000, 601, DAY, 2 * DAY]) {
      await issuer.advanceClock(seconds);
      const replies = await Promise.all(links.map(({ token }) => post("/api/links/read", { token })));
      alive.push(replies.map(({ status }) => status).join());
    }
    expect(alive).toEqual(["200,200,200", "410,200,200", "410,410,200", "410,410,410"]);
  });

  test("asking for a lost key does not tell who has an account, and mails one address three times an hour", async () => {
    const [{ email }, stranger] = [await newAccount(issuer), uniqueEmail()];
    for (const status of [202, 202, 202, 429]) {
      const [known, unknown] = [await askForKey(email), await askForKey(stranger)];
      expect([known.status, unknown.status, known.body]).toEqual([status, status, unknown.body]);
    }
    expect([(await mailTo(issuer, email)).length, await mailTo(issuer, stranger)]).toEqual([3, []]);
  });

  test("a key waits out a mail outage and a restart encrypted, arrives once, and is then deleted", async () => {
    const email = uniqueEmail();
    const { id } = (await apply(email)).body;
    await mailTo(issuer, email);
    await issuer.control("setFaults", { "EMAIL.send": "fail" });
    expect((await decide(id, "approve")).status).toBe(200);
    const outbox = () => issuer.control("sql", "ACCOUNTS", "SELECT * FROM outbox WHERE attempts > 0");
    await expect.poll(outbox).toHaveLength(1);
    const [row] = await outbox();
    const queued = `${JSON.stringify(row)}${Buffer.from(JSON.parse(row.task).sealed, "base64")}`;
    expect(queued).not.toMatch(/sk_signet_|mail\.example/);
    expect(issuer.logs.filter((line) => line.includes("delivery_failed")).join()).toMatch(/^[^@]+$/);

    await issuer.restart();
    await issuer.advanceClock(10 * DAY);
    const [, approval, ...more] = await mailTo(issuer, email);
    expect([(await me(approval.apiKey)).status, more, await outbox()]).toEqual([200, [], []]);
  });
});

test("the issuer lists, approves, suspends, rejects and creates accounts from the command line", async () => {
  const run = (...args) => proofmark(["accounts", ...args], { env: { STATE_DIR: issuer.dir } });
  const email = uniqueEmail();
  const { id } = (await post("/apply", { name: "Ada", email, reason: "one\n\u001b[2Jtwo" })).body;
  const { stdout } = await run("list", "--status", "pending");
  expect(stdout).toContain(`${id}  pending    Ada <${email}> (not confirmed)`);
  expect(stdout).not.toContain("\u001b");

  expect((await run("approve", id, "--reason", "Known to us")).stdout).toContain("approved");
  expect((await lastMailTo(issuer, email)).text).toContain("Known to us");
  expect((await run("suspend", id, "--reason", "Unpaid")).stdout).toContain("suspended");
  expect((await lastMailTo(issuer, email)).text).toContain("Unpaid");
  expect(await run("reject", id)).toMatchObject({ code: 1, stderr: expect.stringContaining("is suspended") });
  expect(await run("create", "--name", "Bo", "--email", email)).toMatchObject({ code: 1 });
  const created = await run("create", "--name", "Bo", "--email", uniqueEmail(), "--json");
  expect((await me(JSON.parse(created.stdout).apiKey)).body.operator.name).toBe("Bo");
});
