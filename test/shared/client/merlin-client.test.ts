import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { convertV4MiniflareOptions, Miniflare } from "miniflare";
import { describe, expect, onTestFinished, test } from "vitest";
import { useBrowser } from "../../support/browser.ts";
import { useIssuer } from "../../support/issuer.ts";
import { licensedAgent, newLicense, sampleBatch, uniqueAgentId } from "../../support/kinds/behavior.ts";
import { useSdk } from "../../support/packed.ts";
import { never, serve } from "../../support/stand-ins/http-server.ts";
import { verifierDir } from "../../support/verifier-dir.ts";

const issuer = useIssuer();
const sdk = useSdk();
const { newPage } = useBrowser();

const clientOf = ({ key }, options) => new sdk.exports.MerlinClient({ key, apiUrl: issuer.url, ...options });
const installed = (name) => readFileSync(join(sdk.packageDir, name), "utf8");

/** An agent's life, as a typed program. */
const consumer = (agentId) => `
  import { MerlinClient, type TelemetryPayload, type TelemetryResponse } from "proofmark-client";
  declare const process: { env: Record<string, string | undefined> };

  async function main() {
    const merlin = new MerlinClient({ key: process.env.BTS_LICENSE_KEY!, timeout: 30_000 });
    const before = (await merlin.verify()).data?.status;
    const activation = await merlin.activate("${agentId}", "My Agent", "Answers customers");
    const payload: Omit<TelemetryPayload, "key"> = ${JSON.stringify(sampleBatch({ sequenceStart: 10452 }))};
    const response = await merlin.submitTelemetry(payload);
    if (!response.success || !response.data) throw new Error(response.error);
    const scored: TelemetryResponse = response.data;
    const heartbeat = await merlin.verify();
    const { data } = await merlin.getScore("${agentId}");
    const since = data && new Date(data.license.activatedAt * 1000).getFullYear();
    const proof: string | undefined = data?.btsScore?.hedera?.transactionId;
    console.log(JSON.stringify({ before, activation: activation.data, scored, heartbeat: heartbeat.data, data, since, proof }));
    // @ts-expect-error The types are real.
    payload.reportingMode = "trusted";
  }
  main();`;

/** The same for a runtime without Node's globals. It needs `sdk` in scope. */
const recordAndSubmit = ({ key }) => `(async () => {
  const merlin = new sdk.MerlinClient({ key: "${key}", apiUrl: "${issuer.url}" });
  await merlin.activate("${uniqueAgentId()}", "My Agent");
  const recorder = new sdk.TelemetryRecorder();
  recorder.record({ actionType: "reply", input: "hello", output: "hi" });
  const { payload } = await recorder.flush();
  return [(await merlin.submitTelemetry(payload)).data.btsScore.total, (await merlin.submitTelemetry(payload)).code];
})()`;

test("the package stands alone", () => {
  expect(readdirSync(join(sdk.dir, "node_modules")).filter((name) => !name.startsWith("."))).toEqual([
    "proofmark-client",
  ]);
  expect(installed("dist/index.js")).not.toMatch(/^import /m);
  expect(installed("README.md")).toContain("MerlinClient");
});

test.each(["m", "c"])("a strict .%sts program compiles, activates, is scored and reads its score", async (kind) => {
  const [{ key, licenseId }, agentId] = [await newLicense(issuer), uniqueAgentId()];
  sdk.save(`agent.${kind}ts`, consumer(agentId));
  await sdk.compile("--module", "node16", `agent.${kind}ts`);
  const printed = JSON.parse(
    await sdk.node(`agent.${kind}js`, { BTS_LICENSE_KEY: key, PROOFMARK_SERVER: `${issuer.url}/` }),
  );

  const time = expect.any(Number);
  const breakdown = {
    constraintAdherence: 350,
    decisionTransparency: 148,
    behavioralConsistency: 186,
    anomalyRate: 122,
    auditCompleteness: 100,
    total: 906,
  };
  const btsScore = {
    total: 850,
    display: 85,
    creditRating: "A+",
    trustCeiling: 85,
    breakdown,
    computedAt: time,
    hedera: null,
  };
  const agent = { agentId, agentName: "My Agent", btsScore };
  expect(printed).toMatchObject({
    before: "inactive",
    activation: { licenseId, agentId, status: "active", activatedAt: time, agentSlots: { used: 1, max: 3 } },
    scored: { btsScore, hedera: null, suspicionFlags: { flagCount: 0, message: expect.any(String) } },
    heartbeat: { ...agent, licenseId, status: "active", scoring: true, verifyCount: 2, lastVerifiedAt: time },
    data: { ...agent, license: { keyPrefix: key.slice(0, 8), status: "active", verifyCount: 2 } },
    since: new Date().getFullYear(),
  });
});

test("it runs in a browser, on another origin", async () => {
  const site = await serve(({ url }) =>
    url.endsWith(".js")
      ? new Response(installed("dist/index.js"), { headers: { "Content-Type": "text/javascript" } })
      : new Response("", { headers: { "Content-Type": "text/html" } }),
  );
  onTestFinished(site.close);
  const page = await newPage();
  await page.goto(site.url);
  expect(await page.evaluate(`import("/sdk.js").then((sdk) => ${recordAndSubmit(await newLicense(issuer))})`)).toEqual([
    525,
    "DUPLICATE_BATCH",
  ]);
});

test("it runs in a Worker", async () => {
  const main = `import * as sdk from "./sdk.js"; export default { fetch: async () => Response.json(await ${recordAndSubmit(await newLicense(issuer))}) }`;
  const modules = Object.entries({ "main.js": main, "sdk.js": installed("dist/index.js") }).map(([path, contents]) => ({
    type: "ESModule",
    path,
    contents,
  }));
  const worker = new Miniflare(convertV4MiniflareOptions({ modules, compatibilityDate: "2026-12-01", cf: false }));
  onTestFinished(() => worker.dispose());
  expect(await (await fetch(await worker.ready)).json()).toEqual([525, "DUPLICATE_BATCH"]);
});

test("only the constructor throws", async () => {
  const license = await newLicense(issuer);
  for (const key of [undefined, "", "BTS-AAAA", "BTS-0000-1111-0000-1111"])
    expect(() => clientOf({ key })).toThrow(/BTS-XXXX/);
  expect(() => clientOf(license, { apiUrl: "marks.example" })).toThrow(/apiUrl/);
  sdk.save("bare.js", `import { MerlinClient } from "proofmark-client"; new MerlinClient({ key: "${license.key}" });`);
  await expect(sdk.node("bare.js", { PROOFMARK_SERVER: "" })).rejects.toThrow(/apiUrl is required/);

  const client = clientOf({ key: ` ${license.key.toLowerCase()}\n` });
  const replies = await Promise.all([
    client.activate(),
    client.submitTelemetry(),
    client.submitTelemetry({ batchId: 1n }),
    client.submitTelemetry(sampleBatch()),
    client.getScore("nobody"),
    client.getScore("a/b?\ud800"),
  ]);
  expect(replies.map(({ success, code }) => success || code)).toEqual([
    "VALIDATION_FAILED",
    "TELEMETRY_VALIDATION_FAILED",
    "INVALID_PAYLOAD",
    "KEY_NOT_ACTIVATED",
    "AGENT_NOT_FOUND",
    "VALIDATION_FAILED",
  ]);
});

describe("behind a proxy that loses replies", () => {
  const FAULTS = {
    "a dropped connection": () => Promise.reject(new Error("lost")),
    "a 502 page": () => new Response("<html>", { status: 502 }),
    "half a reply": () => new Response('{"success":tr'),
    silence: never,
  };

  /** Passes every call on, and puts the next of `faults` in place of its reply. */
  async function lossy(...faults) {
    const proxy = await serve(async (request) => {
      proxy.calls++;
      const headers = Object.fromEntries([...request.headers].filter(([name]) => name === "idempotency-key"));
      const { status, body } = await issuer.request("POST", new URL(request.url).pathname, {
        headers,
        body: await request.json(),
      });
      return faults.shift()?.() ?? Response.json(body, { status });
    });
    onTestFinished(proxy.close);
    return Object.assign(proxy, { calls: 0 });
  }

  test.each(Object.keys(FAULTS))("a batch is counted once and reported as stored, after %s", async (fault) => {
    const [agent, proxy] = [await licensedAgent(issuer, { batches: [] }), await lossy(FAULTS[fault])];
    const { data } = await clientOf(agent, { apiUrl: proxy.url, timeout: 2000 }).submitTelemetry(sampleBatch());
    expect(proxy.calls).toBeGreaterThan(1);
    expect((await agent.history()).map(({ statementId }) => statementId)).toEqual([data.btsScore.statementId]);
  });

  test("an activation succeeds, and a second one is refused without a retry", async () => {
    const proxy = await lossy(FAULTS["a dropped connection"]);
    const [client, agentId] = [clientOf(await newLicense(issuer), { apiUrl: proxy.url }), uniqueAgentId()];
    expect(await client.activate(agentId, "A")).toMatchObject({ success: true, data: { agentId } });
    expect(await client.activate(agentId, "A")).toMatchObject({
      success: false,
      status: 409,
      code: "KEY_ALREADY_BOUND",
    });
    expect(proxy.calls).toBe(3);
  });

  test("when every retry is lost, calling again carries on the same attempt", async () => {
    const drop = FAULTS["a dropped connection"];
    const [agent, proxy, batch] = [
      await licensedAgent(issuer, { batches: [] }),
      await lossy(drop, drop),
      sampleBatch(),
    ];
    const client = clientOf(agent, { apiUrl: proxy.url, retries: 1 });
    expect(await client.submitTelemetry(batch)).toMatchObject({ success: false, code: "NETWORK_ERROR" });
    expect((await client.submitTelemetry(batch)).success).toBe(true);
    expect((await client.submitTelemetry(batch)).code).toBe("DUPLICATE_BATCH");
    expect(await agent.history()).toHaveLength(1);
  });

  test("a short limit is waited out, and a long one is returned", async () => {
    const limited = (seconds) => () =>
      Response.json({ error: "slow down", code: "RATE_LIMITED" }, { status: 429, headers: { "Retry-After": seconds } });
    const proxy = await lossy(limited("1"), limited("3000"));
    expect((await clientOf(await newLicense(issuer), { apiUrl: proxy.url }).verify()).code).toBe("RATE_LIMITED");
    expect(proxy.calls).toBe(2);
  });
});

test("an auditor signs a recorded batch that agrees with its log, which lifts the ceiling", async () => {
  const dir = await verifierDir(issuer);
  const asIssuer = (...args) => dir.json("auditors", ...args, "--server", issuer.url, "--token", issuer.adminToken);
  const { publicKey, kid } = await dir.json("auditors", "keygen");
  expect(statSync(join(dir.path, "auditor.pem")).mode & 0o077).toBe(0);
  expect((await dir.run("auditors", "keygen")).stderr).toContain("is not replaced");
  await asIssuer("add", "--name", "Ada Audits", "--public-key", publicKey);
  expect((await asIssuer("list")).auditors).toEqual([{ kid, name: "Ada Audits", publicKey }]);

  const agent = await licensedAgent(issuer, { agentId: "Audited", batches: [] });
  const recorder = new sdk.exports.TelemetryRecorder();
  recorder.record({
    actionType: "reply",
    constraints: [{ constraintId: "c", name: "Zürich ✓", severity: "HIGH", passed: true }],
    decision: { reasoningDepth: 5, confidence: 1, hasReasoningChain: true, wasOverridden: false },
    behavior: { inputClass: "q", matchedExpected: true },
  });
  const { payload, eventLog } = await recorder.flush();
  const batch = dir.save("batch.json", { ...payload, key: agent.key });
  const audit = (log, ...args) =>
    dir.run("audit", "--batch", batch, "--events", dir.save("events.jsonl", log), "--agent", "AUDITED", ...args);
  expect(await audit(eventLog.replace("true", "false"))).toMatchObject({
    code: 1,
    stdout: expect.stringContaining("batchHash"),
  });
  expect(await audit(eventLog, "--key", batch)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("not an Ed25519 private key"),
  });
  expect(() => dir.read("batch.signed.json")).toThrow();
  expect((await audit(eventLog)).code).toBe(0);
  expect(dir.read("batch.signed.json")).not.toContain(agent.key);

  const { data } = await clientOf(agent).submitTelemetry(JSON.parse(dir.read("batch.signed.json")));
  expect(data.btsScore).toMatchObject({ display: 100, creditRating: "AAA+", auditor: { kid } });
  await issuer.anchored();
  expect(await dir.run("verify", "audited", "--kind", "behavior")).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("signed by the auditor Ada Audits"),
  });
  expect(await asIssuer("remove", kid)).toMatchObject({ code: 0, kid });
});
