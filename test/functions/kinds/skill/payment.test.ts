import { generateKeyPairSync } from "node:crypto";
import { pad } from "viem";
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFinished, test } from "vitest";
import { envelopeId } from "../../../../shared/proof/envelope.ts";
import { newAccount } from "../../../support/account.ts";
import { contractAt, walletOn } from "../../../support/chain/contracts.ts";
import { installToken, TOKEN } from "../../../support/chain/token.ts";
import { useIssuer } from "../../../support/issuer.ts";
import { folderSubmission, skillFolder } from "../../../support/kinds/skill-folders.ts";
import { certificateAt, HARMFUL, newWallet, SUBMIT, skillMd, submission } from "../../../support/kinds/skills.ts";
import { never } from "../../../support/stand-ins/http-server.ts";
import { unkindNode } from "../../../support/stand-ins/unkind-node.ts";
import { NETWORK, newPayer, startFacilitator } from "../../../support/stand-ins/x402.ts";

const [PRICE, BOUNTY, FUNDS] = [2_500_000n, 700n, 10_000_000n];
const PAY_TO = newWallet();

let facilitator;
let token;
let account;
let payer;
const settings = () => ({
  SKILL_PRICE: "2.50",
  X402_NETWORK: NETWORK,
  X402_ASSET: TOKEN,
  X402_PAY_TO: PAY_TO,
  X402_FACILITATOR_URL: facilitator.url,
  X402_FACILITATOR_TOKEN: "facilitator-secret",
  BOUNTY_TOKEN_ADDRESS: TOKEN,
  BOUNTY_AMOUNT: String(BOUNTY),
});
beforeAll(async () => {
  facilitator = await startFacilitator();
});
const issuer = useIssuer(settings);
beforeAll(async () => {
  token = await installToken(issuer.chain);
  await facilitator.connect(issuer.chain);
});
beforeEach(async () => {
  Object.assign(facilitator, { intercept: undefined, calls: [] });
  [account, payer] = [await newAccount(issuer), newPayer()];
  await token.mint(payer.address, FUNDS);
});
afterAll(() => facilitator.close());

const post = (body, headers, as = account) => issuer.request("POST", SUBMIT, { token: as.apiKey, body, headers });
const signed = async (by = payer) => ({ "PAYMENT-SIGNATURE": await by.sign((await post(submission())).body) });
const spent = async () => FUNDS - (await token.balanceOf(payer.address));
const stored = async () =>
  (await issuer.control("sql", "SKILLS", "SELECT id FROM submissions WHERE account_id = ?", account.accountId)).map(
    ({ id }) => id,
  );
const pay = (body) =>
  payer.fetch(`${issuer.url}${SUBMIT}`, {
    method: "POST",
    headers: { Authorization: `Bearer ${account.apiKey}`, "X-Payment-Method": "x402" },
    body: JSON.stringify(body),
  });

test("a folder is stored only once it is paid for, and its payment buys no other files", async () => {
  const archives = async () => (await issuer.control("r2Keys")).filter((key) => key.startsWith("files/"));
  const [files, headers] = [skillFolder(), await signed()];
  expect([(await post(folderSubmission(files))).status, await archives()]).toEqual([402, []]);
  const [first, again] = [await post(folderSubmission(files), headers), await post(folderSubmission(files), headers)];
  expect([first.status, again.body.submissionId]).toEqual([201, first.body.submissionId]);
  expect((await post(folderSubmission({ ...files, "more.txt": "" }), headers)).status).toBe(402);
  expect([await spent(), (await archives()).length]).toEqual([PRICE, 1]);
});

test("a paid submission is committed on the chain, then flagged, suspended and re-audited", async () => {
  const registry = contractAt("CertificateRegistry", issuer.contracts.certificates, await walletOn(issuer.chain));
  await token.mint(registry.address, 10n * BOUNTY);
  const body = submission();
  const earned = await token.balanceOf(PAY_TO);
  const response = await pay(body);
  expect(response.status).toBe(201);
  expect(JSON.parse(atob(response.headers.get("PAYMENT-RESPONSE")))).toMatchObject({
    success: true,
    network: NETWORK,
    transaction: expect.stringMatching(/^0x[0-9a-f]{64}$/),
  });
  expect([await spent(), await token.balanceOf(PAY_TO)]).toEqual([PRICE, earned + PRICE]);
  expect(facilitator.calls[0].authorization).toBe("Bearer facilitator-secret");

  const skill = certificateAt(issuer, (await response.json()).submissionId);
  const committedAt = (hash) => registry.read.committedAt([pad(`0x${skill.id}`), hash]);
  await skill.committed();
  const first = await skill.get("");
  expect(first).toMatchObject({ valid: true, payloadHash: envelopeId(first.certificate) });
  expect(await committedAt(first.payloadHash)).toBeGreaterThan(0n);

  const [finder, latecomer] = [newWallet(), newWallet()];
  const flags = [(await skill.flag(finder)).body.flagId, (await skill.flag(latecomer)).body.flagId];
  expect(await skill.verify()).toMatchObject({ valid: true, activeFlagCount: 2 });
  const confirm = async (id) => (await issuer.admin("POST", `/flags/${id}/confirm`, { reason: "It lies." })).status;
  expect([await confirm(flags[0]), await confirm(flags[0]), await confirm(flags[1])]).toEqual([200, 409, 200]);
  expect(await skill.verify()).toMatchObject({ valid: false, status: "SUSPENDED", reasons: ["It lies."] });
  expect(await skill.badge()).toContain("Suspended");
  await expect.poll(() => token.balanceOf(finder)).toBe(BOUNTY);
  await expect.poll(account.mailSubjects).toContainEqual(expect.stringContaining("is suspended"));

  expect((await pay({ ...body, skillMdContent: body.skillMdContent.replaceAll("\n", "\r\n") })).status).toBe(409);
  expect((await skill.reaudit()).status).toBe(200);
  await skill.becomes("APPROVED");
  await skill.committed();
  const second = await skill.get("");
  expect(second).toMatchObject({ roundType: "RE_AUDIT", rounds: [{ payloadHash: first.payloadHash }, {}] });
  expect(second.payloadHash).not.toBe(first.payloadHash);
  expect(await committedAt(second.payloadHash)).toBeGreaterThan(0n);
  expect(await issuer.json(`/api/statements/${first.payloadHash}`)).toEqual(first.certificate);

  // The same finder again, and then a new one, whose bounty shows that the writer has caught up.
  await skill.suspend(finder);
  await skill.reaudit();
  await skill.becomes("APPROVED");
  const third = newWallet();
  await skill.suspend(third);
  await expect.poll(() => token.balanceOf(third)).toBe(BOUNTY);
  expect([await token.balanceOf(finder), await token.balanceOf(latecomer), await spent()]).toEqual([BOUNTY, 0n, PRICE]);
  expect((await skill.statements()).map(({ event }) => event).join()).toBe(Array(3).fill("certified,suspended").join());
});

test("a bounty that the purse cannot pay becomes a failed task, and is paid when it is retried", async () => {
  const purse = issuer.contracts.certificates;
  await issuer.restart({ ...settings(), BOUNTY_AMOUNT: String(100n * BOUNTY) });
  onTestFinished(() => issuer.restart(settings()));
  const [skill, finder] = [certificateAt(issuer, (await (await pay(submission())).json()).submissionId), newWallet()];
  await skill.committed();
  await skill.suspend(finder);
  const failures = async () => (await issuer.admin("GET", "/failures")).body.failures;
  await expect.poll(() => issuer.advanceClock(30).then(failures)).toMatchObject([{ mayDrop: true }]);
  await token.mint(purse, 100n * BOUNTY);
  await issuer.admin("POST", "/failures/retry");
  await expect.poll(() => token.balanceOf(finder)).toBe(100n * BOUNTY);
});

test("the terms are in the header and in the body, and X-Payment-Receipt pays too", async () => {
  const { status, headers, body } = await post(submission());
  expect(status).toBe(402);
  expect(JSON.parse(atob(headers.get("PAYMENT-REQUIRED")))).toEqual(body);
  expect(body).toMatchObject({
    x402Version: 2,
    resource: { url: `${issuer.url}${SUBMIT}` },
    accepts: [{ scheme: "exact", network: NETWORK, amount: "2500000", asset: TOKEN, payTo: PAY_TO }],
  });
  expect((await post(submission(), { "X-Payment-Receipt": await payer.sign(body) })).status).toBe(201);
});

test("bad input costs nothing, and the same payment then buys a review, even one that rejects", async () => {
  const payment = await signed();
  for (const bad of [submission("No front matter"), submission(skillMd(), { productType: "TOY" }), { url: "x" }]) {
    expect((await post(bad)).status).toBe(400);
    expect((await post(bad, payment)).status).toBe(400);
  }
  expect((await post(submission(), payment, { apiKey: "wrong" })).status).toBe(401);
  expect([facilitator.calls, await spent()]).toEqual([[], 0n]);
  await certificateAt(issuer, (await post(submission(skillMd({ body: HARMFUL })), payment)).body.submissionId).becomes(
    "REJECTED",
  );
  expect(await spent()).toBe(PRICE);
});

test("one payment buys one submission, however often and by whomever it is sent", async () => {
  const [payment, body] = [await signed(), submission()];
  const replies = await Promise.all([1, 2, 3, 4].map(() => post(body, payment)));
  replies.push(await post(body, payment));
  const [id, ...others] = await stored();
  expect(others).toEqual([]);
  for (const reply of replies) expect(reply).toMatchObject({ status: 201, body: { submissionId: id } });
  expect((await post(submission(), payment)).status).toBe(402);
  expect((await post(body, payment, await newAccount(issuer))).status).toBe(402);
  expect(await spent()).toBe(PRICE);
});

test("a client whose answer was lost, and which signs anew, pays once", async () => {
  const body = submission();
  const [first, second] = [await (await pay(body)).json(), await (await pay(body)).json()];
  expect([second.submissionId, await spent()]).toEqual([first.submissionId, PRICE]);
});

test("a node that serves no logs fails `doctor`, and the facilitator's hash is checked by its receipt", async () => {
  issuer.rpc.intercept = ({ method }) =>
    method === "eth_getLogs" ? { error: { code: -32601, message: "off" } } : undefined;
  await certificateAt(issuer, (await (await pay(submission())).json()).submissionId).becomes("APPROVED");
  const { checks } = (await issuer.admin("GET", "/doctor")).body;
  expect(checks.find(({ name }) => name === "x402").result).toBe("failed");
});

test("a facilitator that refuses our credential when it settles shows as a failed task", async () => {
  facilitator.intercept = (action) => (action === "settle" ? new Response("", { status: 403 }) : undefined);
  const { submissionId } = await (await pay(submission())).json();
  expect((await issuer.admin("GET", "/failures")).body.failures).toMatchObject([
    { remedy: expect.stringContaining("CDP_API_KEY_ID") },
  ]);
  facilitator.intercept = undefined;
  await certificateAt(issuer, submissionId).becomes("APPROVED");
  await issuer.admin("POST", "/failures/retry");
});

test("a payment that is too small, unfunded, forged or sent elsewhere buys nothing", async () => {
  const terms = (await post(submission())).body;
  const altered = (changes) => payer.sign({ ...terms, accepts: [{ ...terms.accepts[0], ...changes }] });
  const forged = JSON.parse(atob(await newPayer().sign(terms)));
  forged.payload.authorization.from = payer.address;
  for (const header of [
    await altered({ amount: "1" }),
    await altered({ payTo: payer.address }),
    await altered({ network: "eip155:8453" }),
    await newPayer().sign(terms),
    btoa(JSON.stringify(forged)),
  ])
    expect((await post(submission(), { "PAYMENT-SIGNATURE": header })).status).toBe(402);
  expect([await stored(), await spent()]).toEqual([[], 0n]);
});

test("a malformed payment is a 400, and a second way to pay is not passed on", async () => {
  const good = JSON.parse(atob((await signed())["PAYMENT-SIGNATURE"]));
  const send = (payment) => post(submission(), { "PAYMENT-SIGNATURE": btoa(JSON.stringify(payment)) });
  const wordy = { ...good.payload, authorization: { ...good.payload.authorization, value: "lots" } };
  for (const bad of [null, { ...good, x402Version: 1 }, { ...good, accepted: undefined }, { ...good, payload: wordy }])
    expect((await send(bad)).status).toBe(400);
  expect((await post(submission(), { "PAYMENT-SIGNATURE": "%%%" })).status).toBe(400);
  expect((await send({ ...good, payload: { ...good.payload, permit2Authorization: {} } })).status).toBe(201);
  expect(Object.keys(facilitator.calls[0].paymentPayload.payload)).toEqual(["signature", "authorization"]);
});

test("a facilitator that is down, or refuses to settle, shows no submission and leaves the payment usable", async () => {
  const [payment, body] = [await signed(), submission()];
  facilitator.intercept = () => new Response("", { status: 502 });
  expect((await post(body, payment)).status).toBe(503);
  facilitator.intercept = (action) =>
    action === "settle" ? Response.json({ success: false, errorReason: "insufficient_funds" }) : undefined;
  expect(await post(body, payment)).toMatchObject({ status: 402, body: { error: "insufficient_funds" } });
  expect((await account.call("GET", "/api/account/marks")).body.marks).toEqual([]);
  facilitator.intercept = undefined;
  expect((await post(body, payment)).status).toBe(201);
});

test("a facilitator that hangs or answers nonsense neither refuses a payment nor earns a certificate", async () => {
  const nonsense = [null, {}, { isValid: "true", success: "true" }, { success: true }].map(
    (body) => () => Response.json(body),
  );
  const offer = async () => post(submission(), await signed());
  const verdicts = [never, ...nonsense];
  facilitator.intercept = () => verdicts.pop()();
  expect((await Promise.all(verdicts.map(offer))).map((reply) => reply.status)).toEqual([503, 503, 503, 503, 503]);

  const skills = [];
  for (const answer of nonsense) {
    facilitator.intercept = (action) => (action === "settle" ? answer() : undefined);
    skills.push(certificateAt(issuer, (await offer()).body.submissionId));
  }
  const statuses = () => Promise.all(skills.map((skill) => skill.status()));
  expect(await statuses()).toEqual(skills.map(() => "PENDING"));
  facilitator.intercept = undefined;
  await expect.poll(statuses).toEqual(skills.map(() => "APPROVED"));
});

describe("the chain decides whether it was paid", () => {
  const settleWith = (answer) => {
    facilitator.intercept = (action, proceed) => (action === "settle" ? answer(proceed) : undefined);
  };
  const failing = (errorReason) => Response.json({ success: false, errorReason, transaction: "" });
  async function offered(status = 201) {
    const [header, body] = [await signed(), submission()];
    const reply = await post(body, header);
    expect(reply.status).toBe(status);
    const { payload } = JSON.parse(atob(header["PAYMENT-SIGNATURE"]));
    return { body, payload, skill: certificateAt(issuer, reply.body.submissionId) };
  }

  test.each([
    "settle_exact_evm_transaction_confirmation_timed_out",
    "settle_exact_node_failure",
    "invalid_transaction_state",
  ])("a transfer that lands buys the review, although the facilitator says %s", async (reason) => {
    settleWith((proceed) => proceed().then(() => failing(reason)));
    await (await offered()).skill.becomes("APPROVED");
    expect(await spent()).toBe(PRICE);
  });

  test("also one that lands later, seen through a node that lags and caps its logs", async () => {
    await issuer.chain.call("anvil_mine", 70);
    settleWith(() => failing("settle_exact_node_failure"));
    const { skill, payload } = await offered();
    issuer.rpc.intercept = unkindNode(issuer.chain, {
      lag: { every: 23, blocks: 1 },
      nullEvery: 2,
      maxLogBlocks: 10,
    }).intercept;
    await token.use(payload);
    await skill.becomes("APPROVED");
  });

  test("after a refusal, a second payment for the same request is never taken beside the first", async () => {
    settleWith(() => failing("invalid_transaction_state"));
    const { body, payload } = await offered(402);
    expect((await pay(body)).status).toBe(402);
    await token.use(payload);
    facilitator.intercept = undefined;
    const { submissionId } = await (await pay(body)).json();
    await certificateAt(issuer, submissionId).becomes("APPROVED");
    expect([await stored(), await spent()]).toEqual([[submissionId], PRICE]);
  });

  test.each([
    ["canceled", (payload) => token.cancel(payload.authorization)],
    ["spent elsewhere", async (payload) => token.use(await payer.reuseNonce(payload, { to: payer.address }))],
    ["spent on less", async (payload) => token.use(await payer.reuseNonce(payload, { value: "1" }))],
  ])("a nonce that is %s buys nothing, whatever the facilitator says", async (_, misuse) => {
    settleWith(() => Response.json({ success: true, transaction: `0x${"ab".repeat(32)}` }));
    const { skill, payload } = await offered();
    expect((await skill.verify()).status).toBe("PENDING");
    await misuse(payload);
    await skill.becomes("REJECTED");
    expect([(await skill.verify()).reasons, await skill.statements()]).toEqual([
      [expect.stringContaining("never made")],
      [],
    ]);
  });

  test("a settlement that fails, and then is refused, is unpaid once it has expired", async () => {
    settleWith(() => {
      settleWith(() => failing("insufficient_funds"));
      return new Response("", { status: 502 });
    });
    const { skill } = await offered();
    await expect.poll(() => facilitator.calls.filter(({ action }) => action === "settle").length).toBeGreaterThan(1);
    expect((await skill.verify()).status).toBe("PENDING");
    const snapshot = await issuer.chain.call("evm_snapshot");
    await issuer.chain.call("anvil_mine", 2, 400);
    await skill.becomes("REJECTED");
    await issuer.chain.call("evm_revert", snapshot);
    await issuer.chain.call("evm_setTime", Math.floor(Date.now() / 1000));
    expect(await spent()).toBe(0n);
  });
});

test("nothing is certified until the payment has settled", async () => {
  facilitator.intercept = (action) =>
    action === "settle" ? Response.json({ success: false, errorReason: "settlement_pending" }) : undefined;
  const skill = certificateAt(issuer, (await (await pay(submission())).json()).submissionId);
  expect(await skill.verify()).toMatchObject({ status: "PENDING", reasons: ["The payment is not settled yet."] });
  facilitator.intercept = undefined;
  await skill.becomes("APPROVED");
  expect(await spent()).toBe(PRICE);
});

test("a submission is kept when the settlement's answer is lost", async () => {
  facilitator.intercept = (action, proceed) => {
    if (action !== "settle") return undefined;
    facilitator.intercept = undefined;
    return proceed().then(() => Promise.reject(new Error("the connection drops")));
  };
  await certificateAt(issuer, (await (await pay(submission())).json()).submissionId).becomes("APPROVED");
  expect(await spent()).toBe(PRICE);
});

test("a submission is kept when the issuer restarts just after the money has moved", async () => {
  const [payment, body] = [await signed(), submission()];
  facilitator.intercept = (action, proceed) => (action === "settle" ? proceed().then(never) : undefined);
  const cutOff = post(body, payment).catch(() => null);
  await expect.poll(spent).toBe(PRICE);
  facilitator.intercept = undefined;
  await issuer.restart(settings());
  await cutOff;
  await issuer.advanceClock(100);
  const { submissionId } = (await post(body, payment)).body;
  await certificateAt(issuer, submissionId).becomes("APPROVED");
  expect([await stored(), await spent()]).toEqual([[submissionId], PRICE]);
});

test.each([
  ["X-Payment-Receipt", `0x${"ab".repeat(32)}`, /transaction hash is not supported/],
  ["X-PAYMENT", btoa('{"x402Version":1,"scheme":"exact"}'), /version 1 is not supported/],
])("a %s that is not taken is refused by name, and nothing is stored", async (header, value, error) => {
  expect(await post(submission(), { [header]: value })).toMatchObject({
    status: 400,
    body: { error: expect.stringMatching(error) },
  });
  expect(await stored()).toEqual([]);
});

test.each(["ed25519", "ec"])(
  "Coinbase's facilitator takes an %s key, and `doctor` asks what it supports",
  async (type) => {
    const x402 = async () => (await issuer.admin("GET", "/doctor")).body.checks.find(({ name }) => name === "x402");
    const { privateKey, publicKey } = generateKeyPairSync(type, { namedCurve: "P-256" });
    facilitator.cdpKey = { id: `organizations/o/apiKeys/${type}`, publicKey };
    expect(await x402()).toMatchObject({ result: "failed", detail: expect.stringContaining("CDP_API_KEY_SECRET") });

    const { d, x } = privateKey.export({ format: "jwk" });
    const secret =
      type === "ec"
        ? privateKey.export({ type: "sec1", format: "pem" }).replaceAll("\n", "\\n")
        : Buffer.concat([d, x].map((part) => Buffer.from(part, "base64url"))).toString("base64");
    await issuer.restart({ ...settings(), CDP_API_KEY_ID: facilitator.cdpKey.id, CDP_API_KEY_SECRET: secret });
    expect(await x402()).toMatchObject({ result: "ok", detail: expect.stringContaining("USD Coin") });
    expect([(await pay(submission())).status, await spent()]).toEqual([201, PRICE]);
    facilitator.intercept = () =>
      Response.json({ kinds: [{ x402Version: 2, scheme: "exact", network: "eip155:8453" }] });
    expect(await x402()).toMatchObject({ result: "failed", detail: expect.stringContaining(NETWORK) });
  },
);
