import { randomBytes } from "node:crypto";
import { toHex } from "viem";
import { beforeEach, describe, expect, test } from "vitest";
import { hashTarget } from "../../../../shared/kinds/domain/hash-target.ts";
import { newClient } from "../../../support/account.ts";
import { contractAt, walletOn } from "../../../support/chain/contracts.ts";
import { eventually } from "../../../support/eventually.ts";
import { DAY, uniqueDomain } from "../../../support/issuer.ts";
import { unkindNode } from "../../../support/stand-ins/unkind-node.ts";
import { useTwoLocations } from "../../../support/two-locations.ts";

// `far` hears of no write, and has only KV and the chain to go by.
const { near, far } = useTwoLocations({
  FOLLOW_INTERVAL_SECONDS: "1",
  WITNESS_INTERVAL_SECONDS: "1000000",
  REORG_DEPTH_BLOCKS: "8",
});
const HEARTBEAT = "domain-heartbeat";
const keyOf = (domain) => `domain:${hashTarget(domain)}`;
const stored = async (key) => JSON.parse(await near.control("kv", "get", key));
const advanceClocks = (seconds) => Promise.all([near, far].map((location) => location.advanceClock(seconds)));
const head = async () => Number(await near.chain.call("eth_blockNumber"));
const down = () => new Response("down", { status: 502 });
const failLogs = ({ method }) => (method === "eth_getLogs" ? down() : undefined);

beforeEach(async () => {
  near.rpc.intercept = undefined;
  await Promise.all([near.control("setFaults", {}), far.control("endDelays")]);
});

/** Until a heartbeat of a round that began after now, and `far` has forgotten the last one. */
async function followed() {
  await advanceClocks(6);
  const now = await near.control("now");
  await eventually(async () => expect((await stored(HEARTBEAT))?.at).toBeGreaterThan(now));
}

async function settleAll() {
  await near.chain.call("anvil_mine", 20);
  for (const _ of [1, 2, 3]) await advanceClocks(121).then(followed);
}

async function copiedDomain() {
  const domain = await near.verifiedDomain();
  await eventually(async () => expect((await stored(keyOf(domain))).mined?.attestation).toBeTruthy());
  return domain;
}

/** `reads` are the badge's own. The follower's name a block. */
async function view(domain, query = `domain=${domain}`) {
  const before = near.rpc.calls.length;
  const { headers } = await far.fetch(`/api/badge?${query}`, { headers: newClient() });
  const reads = near.rpc.calls
    .slice(before)
    .filter(({ method, params }) => method === "eth_call" && params[1] === "latest");
  const status = headers.get("X-Badge-Error") ?? headers.get("X-Attestation-Status");
  return { status, reads: reads.length, age: Number(headers.get("Age")), score: headers.get("X-Attestation-Score") };
}

async function byHand() {
  const registry = contractAt(
    "AttestationRegistry",
    near.contracts.attestations,
    await walletOn(near.chain, near.secrets.writerKey),
  );
  return {
    attest: (domain, score = 55) =>
      registry.send("attest", [hashTarget(domain), toHex(randomBytes(32)), 0, score, "0x0102030405060708", ""]),
    async revoke(domain) {
      const { artifactHash } = await registry.read.latest([hashTarget(domain)]);
      await registry.send("revoke", [hashTarget(domain), artifactHash, "Done by hand"]);
    },
  };
}

test("a first view is one KV read of its own and no chain read, and gives the chain's answer", async () => {
  const [first, second, third] = [await copiedDomain(), await copiedDomain(), await copiedDomain()];
  const unattested = uniqueDomain();
  await near.subscribe(unattested);
  await followed();
  expect(await view(first)).toMatchObject({ status: "verified", reads: 0 });
  const before = (await far.control("bindingCalls"))["GATES.get"];
  expect(await view(second)).toMatchObject({ status: "verified", reads: 0 });
  expect((await far.control("bindingCalls"))["GATES.get"] - before).toBeLessThanOrEqual(1);
  expect(await view(third, `hash=${hashTarget(third)}`)).toMatchObject({ status: "verified", reads: 0 });
  expect(await view(unattested)).toMatchObject({ status: "unverified", reads: 0 });
  expect(await view(uniqueDomain())).toMatchObject({ status: "unverified", reads: 1 });

  const paths = [`/api/attestation?domain=${first}`, `/api/marks/domain/${first}`];
  const fromCopy = await Promise.all(paths.map((path) => far.json(path)));
  await far.control("delayKey", HEARTBEAT);
  await advanceClocks(301);
  expect(await view(first)).toMatchObject({ reads: 1 });
  expect(await Promise.all(paths.map((path) => far.json(path)))).toEqual(fromCopy);
});

test("writes that the Worker did not make are copied", async () => {
  const [attested, revoked, foreign] = [uniqueDomain(), await copiedDomain(), uniqueDomain()];
  await near.subscribe(attested);
  const hand = await byHand();
  for (const domain of [attested, foreign]) await hand.attest(domain);
  await hand.revoke(revoked);
  await followed();
  expect(await view(attested)).toMatchObject({ status: "verified", score: "55", reads: 0 });
  expect(await view(foreign, `hash=${hashTarget(foreign)}`)).toMatchObject({ status: "verified", reads: 0 });
  expect(await view(revoked)).toMatchObject({ status: "unverified" });
});

describe("where KV delays keys differently", () => {
  test("a new heartbeat beside an old record sends a revoked target to the chain, for a day", async () => {
    const domain = await copiedDomain();
    await far.control("delayKey", keyOf(domain));
    await near.revoke(domain);
    await followed();
    expect(await view(domain)).toMatchObject({ status: "unverified", reads: 1 });
    await advanceClocks(DAY - 600);
    await followed();
    expect(await view(domain)).toMatchObject({ status: "unverified", reads: 1 });
    await far.control("endDelays");
    await advanceClocks(600);
    await followed();
    expect(await view(domain)).toMatchObject({ status: "unverified", reads: 0 });
  });

  test("an old heartbeat beside an old record counts toward the 300 s, and then for nothing", async () => {
    const [early, late] = [await copiedDomain(), await copiedDomain()];
    await followed();
    for (const key of [HEARTBEAT, keyOf(early), keyOf(late)]) await far.control("delayKey", key);
    const hand = await byHand();
    for (const domain of [early, late]) await hand.revoke(domain);
    await advanceClocks(120);
    const stale = await view(early);
    expect(stale).toMatchObject({ status: "verified", reads: 0 });
    expect(stale.age).toBeGreaterThanOrEqual(120);
    await advanceClocks(61);
    expect(await view(late)).toMatchObject({ status: "unverified", reads: 1 });
    near.rpc.intercept = down;
    await advanceClocks(120);
    expect(await view(early)).toMatchObject({ status: "unavailable" });
  });

  test("the heartbeat does not pass a change that KV has not taken", async () => {
    const domain = await copiedDomain();
    await near.control("setFaults", { [`GATES.put ${keyOf(domain)}`]: "fail" });
    await (await byHand()).revoke(domain);
    const revokedIn = await head();
    await eventually(async () => expect((await stored(HEARTBEAT)).revoked).toContain(hashTarget(domain).slice(2, 10)));
    await advanceClocks(2 * DAY);
    const puts = async () => (await near.control("bindingCalls"))["GATES.put"];
    const before = await puts();
    await eventually(async () => expect(await puts()).toBeGreaterThan(before + 2));
    expect((await stored(HEARTBEAT)).block).toBeLessThan(revokedIn);
    const { checks } = (await near.admin("GET", "/doctor")).body;
    expect(checks.find(({ name }) => name === "chain follower")).toMatchObject({ result: "warning" });

    // The day begins with the write.
    await near.control("setFaults", {});
    await far.control("delayKey", keyOf(domain));
    await followed();
    expect((await stored(HEARTBEAT)).block).toBeGreaterThanOrEqual(revokedIn);
    expect(await view(domain)).toMatchObject({ status: "unverified", reads: 1 });
  });
});

test("a copy does not erase a revocation that is not mined", async () => {
  near.rpc.intercept = failLogs;
  const domain = await near.verifiedDomain();
  near.rpc.intercept = ({ method }) => (method === "eth_sendRawTransaction" ? down() : undefined);
  await near.control("callObject", "DOMAINS", "revokeAsIssuer", [{ target: domain, reason: "Not mined" }]);
  await followed();
  expect(await stored(keyOf(domain))).toMatchObject({
    mined: { attestation: { revoked: false } },
    revocation: { reason: "Not mined" },
  });
  expect(await view(domain)).toMatchObject({ status: "unverified", reads: 0 });
  near.rpc.intercept = undefined;
  await eventually(async () => expect((await near.admin("GET", "/status")).body.writer.waiting).toBe(0));
});

describe("a reorganization", () => {
  test.each([
    ["of the newest blocks", 0],
    ["to a longer chain", 3],
  ])("%s undoes an attestation, also where KV still shows it", async (_, blocks) => {
    const domain = uniqueDomain();
    await near.subscribe(domain);
    const snapshot = await near.chain.call("evm_snapshot");
    await (await byHand()).attest(domain);
    await followed();
    await far.control("delayKey", keyOf(domain));
    await near.chain.call("evm_revert", snapshot);
    if (blocks) await near.chain.call("anvil_mine", blocks);
    await followed();
    expect((await stored(keyOf(domain))).mined.attestation).toBeNull();
    expect(await view(domain)).toMatchObject({ status: "unverified", reads: 1 });
  });

  test("is not missed because a lagging node has left its event out just before", async () => {
    const domain = uniqueDomain();
    await near.subscribe(domain);
    const snapshot = await near.chain.call("evm_snapshot");
    await (await byHand()).attest(domain);
    await followed();
    near.rpc.intercept = ({ method }) => (method === "eth_getLogs" ? { result: [] } : undefined);
    await followed();
    expect((await stored(keyOf(domain))).mined.attestation).not.toBeNull();
    await near.chain.call("evm_revert", snapshot);
    await near.chain.call("anvil_mine", 3);
    near.rpc.intercept = undefined;
    await followed();
    expect(await view(domain)).toMatchObject({ status: "unverified" });
  });

  test("of settled blocks ends the run, and with it every copy", async () => {
    const [undone, kept] = [uniqueDomain(), await copiedDomain()];
    await near.subscribe(undone);
    const snapshot = await near.chain.call("evm_snapshot");
    await (await byHand()).attest(undone);
    await near.chain.call("anvil_mine", 20);
    for (const _ of [1, 2]) await advanceClocks(121).then(followed);
    await far.control("delayKey", keyOf(undone));
    const { run } = await stored(HEARTBEAT);
    await near.chain.call("evm_revert", snapshot);
    await near.chain.call("anvil_mine", 30);
    await followed();
    expect((await stored(HEARTBEAT)).run).not.toBe(run);
    expect(await view(undone)).toMatchObject({ status: "unverified", reads: 1 });
    await eventually(async () => expect((await stored(keyOf(kept))).mined.run).not.toBe(run));
    expect(await view(kept)).toMatchObject({ status: "verified", reads: 0 });
  });
});

describe("with a provider", () => {
  test("that gives five blocks a call, it catches up after an outage, during which views read the chain", async () => {
    const [revoked, viewed, kept] = [await copiedDomain(), await copiedDomain(), await copiedDomain()];
    const { run } = await stored(HEARTBEAT);
    near.rpc.intercept = failLogs;
    await near.chain.call("anvil_mine", 150);
    await (await byHand()).revoke(revoked);
    await near.chain.call("anvil_mine", 150);
    await advanceClocks(181);
    expect(await view(viewed)).toMatchObject({ status: "verified", reads: 1 });

    near.rpc.intercept = unkindNode(near.chain, { maxLogBlocks: 5 }).intercept;
    await followed();
    expect(await stored(HEARTBEAT)).toMatchObject({ run, block: await head() });
    expect((await stored(keyOf(revoked))).mined.attestation.revoked).toBe(true);
    expect(await view(kept)).toMatchObject({ status: "verified", reads: 0 });
  });

  test("whose backend lags and leaves an event out without a word, the event is found later", async () => {
    const domain = await copiedDomain();
    near.rpc.intercept = ({ method }) => (method === "eth_getLogs" ? { result: [] } : undefined);
    await (await byHand()).revoke(domain);
    await near.chain.call("anvil_mine", 20);
    await followed();
    near.rpc.intercept = unkindNode(near.chain, { lag: { every: 7, blocks: 3 } }).intercept;
    await eventually(async () => expect((await stored(keyOf(domain))).mined.attestation.revoked).toBe(true));
  });

  test("that answers one call from a fork without the revocation, the copy is put right", async () => {
    const domain = await copiedDomain();
    await settleAll();
    const before = toHex(await head());
    let misled = 0;
    near.rpc.intercept = async ({ method, params }) => {
      const isRead = method === "eth_call" && params[1] !== "latest";
      if (isRead && params[0].data.includes(hashTarget(domain).slice(2)) && !misled++)
        return { result: await near.chain.call("eth_call", params[0], before) };
    };
    await (await byHand()).revoke(domain);
    await followed();
    expect([misled, (await stored(keyOf(domain))).mined.attestation.revoked]).toEqual([1, false]);
    expect(await view(domain)).toMatchObject({ status: "unverified", reads: 1 });
    for (const _ of [1, 2]) await settleAll();
    await advanceClocks(DAY).then(followed);
    expect(await view(domain)).toMatchObject({ status: "unverified", reads: 0 });
    // The second reading differed, the third agreed, and there it ends.
    await settleAll();
    expect(misled).toBe(3);
  });

  test("that caps the range, limits the rate and once leaves an event out, it catches up and finds the event", async () => {
    const domain = await copiedDomain();
    await settleAll();
    const { run } = await stored(HEARTBEAT);
    near.rpc.intercept = failLogs;
    await near.chain.call("anvil_mine", 100);
    await (await byHand()).revoke(domain);
    const revokedIn = await head();
    await near.chain.call("anvil_mine", 200);
    let [calls, asked] = [0, 0];
    near.rpc.intercept = ({ method, params }) => {
      if (method !== "eth_getLogs") return;
      const [from, to] = [Number(params[0].fromBlock), Number(params[0].toBlock)];
      if (++calls % 30 === 0) return new Response("slow down", { status: 429 });
      if (to - from >= 5) return { error: { code: -32000, message: "block range is too wide" } };
      if (from <= revokedIn && revokedIn <= to && !asked++) return { result: [] };
    };
    await eventually(async () => {
      await advanceClocks(1);
      expect((await stored(keyOf(domain))).mined).toMatchObject({ run, attestation: { revoked: true } });
    });
  });

  test.each([
    ["HTTP 429", () => new Response("slow down", { status: 429 })],
    ["an error", () => ({ error: { code: -32005, message: "limit exceeded" } })],
  ])("that gives two blocks a call, and %s past three calls in a row, it comes to the head", async (_, refusal) => {
    for (const _round of [1, 2]) await advanceClocks(121).then(followed);
    let [calls, refusedAt] = [0, 0];
    near.rpc.intercept = ({ method, params }) => {
      if (method !== "eth_getLogs") return;
      if (Date.now() - refusedAt < 500) return refusal();
      if (++calls % 4 === 0) {
        refusedAt = Date.now();
        return refusal();
      }
      if (Number(params[0].toBlock) - Number(params[0].fromBlock) >= 2) return { error: { code: -32000 } };
    };
    await near.chain.call("anvil_mine", 2);
    await followed();
  });

  test("that has dropped the logs of an outage, it begins a new run", async () => {
    const domain = await copiedDomain();
    const { run } = await stored(HEARTBEAT);
    near.rpc.intercept = failLogs;
    await (await byHand()).revoke(domain);
    await near.chain.call("anvil_mine", 200);
    const oldest = (await head()) - 128;
    near.rpc.intercept = ({ method, params }) =>
      method === "eth_getLogs" && Number(params[0].fromBlock) < oldest
        ? { error: { code: 4444, message: "pruned history unavailable" } }
        : undefined;
    await eventually(async () => {
      await advanceClocks(1);
      expect((await stored(keyOf(domain))).mined.attestation.revoked).toBe(true);
    });
    expect((await stored(keyOf(domain))).mined.run).not.toBe(run);
  });

  test.each([{ result: null }, { result: [{}] }, { result: "0x" }])(
    "that answers %j for logs, no heartbeat is written",
    async (reply) => {
      let asked = 0;
      near.rpc.intercept = ({ method }) => (method === "eth_getLogs" && ++asked ? reply : undefined);
      await eventually(() => expect(asked).toBeGreaterThan(0));
      const before = await stored(HEARTBEAT);
      await advanceClocks(10);
      const askedBefore = asked;
      await eventually(() => expect(asked).toBeGreaterThan(askedBefore));
      expect(await stored(HEARTBEAT)).toEqual(before);
    },
  );
});
