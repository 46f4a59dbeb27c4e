import { createHash } from "node:crypto";
import { mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StreamableHTTPClientTransport } from "@modelcontextprotocol/sdk/client/streamableHttp.js";
import { build } from "esbuild";
import { convertV4MiniflareOptions, Miniflare } from "miniflare";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { useBrowser } from "../../support/browser.ts";
import { badgeOf, manifestOf } from "../../support/kinds/cards.ts";
import { fiveMarks, withdraw } from "../../support/kinds/five-marks.ts";
import { observedCard, orderTools, toolOf } from "../../support/kinds/mcp.ts";
import { outboxesEmptied } from "../../support/mail.ts";
import { useSdk } from "../../support/packed.ts";
import { serve } from "../../support/stand-ins/http-server.ts";
import { serveLies } from "../../support/stand-ins/liar.ts";
import { deadUrl, NON_ANSWERS, startRelay } from "../../support/stand-ins/relay.ts";
import { useIssuerOnWeb } from "../../support/stand-ins/web.ts";
import { verifierDir } from "../../support/verifier-dir.ts";

const world = useIssuerOnWeb();
const { issuer } = world;
const sdk = useSdk();
const { newPage } = useBrowser();
const installed = (name) => readFileSync(join(sdk.packageDir, name), "utf8");
const namesOf = ({ subjects }) => Object.entries(subjects).map(([kind, subject]) => ({ kind, subject }));
const proofOf = ({ kind, subject }) => issuer.json(`/api/marks/${kind}/${subject}/proof`);

let trustRoot, standing, ended, names;
beforeAll(async () => {
  [standing, ended] = [await fiveMarks(world), await fiveMarks(world)];
  await withdraw(issuer, ended);
  await outboxesEmptied(issuer);
  await standing.certificate.committed();
  await issuer.anchored();
  trustRoot = await issuer.json("/.well-known/proofmark.json");
  names = [standing, ended].flatMap(namesOf);
});

const VERDICTS = [...Array(5).fill("verified"), ...Array(5).fill("not verified"), true];
/** An expression, where `verifyMark` and `SkillClient` are in scope. */
const checkAll = () => `(async (trustRoot/*: unknown*/) => [
  ...(await Promise.all((${JSON.stringify(names)}/* as MarkName[]*/).map(async (name) => (await verifyMark(name, { trustRoot })).verdict))),
  (await new SkillClient({ apiUrl: "${issuer.url}" }).checkBeforeInvoke("${standing.certificate.id}", { trustRoot })).allowed,
])(${JSON.stringify(trustRoot)})`;

describe("all five kinds are verified", () => {
  test.each(["m", "c"])("by a strict .%sts program on Node", async (kind) => {
    sdk.save(
      `check.${kind}ts`,
      `import { SkillClient } from "proofmark-client";
       import { type MarkName, verifyMark, type VerifyReport } from "proofmark-client/verify";
       // @ts-expect-error
       export const wrong = [() => verifyMark({ kind: "sixth", subject: "" }, { trustRoot: {} })];
       // @ts-expect-error
       export const isGood = (report: VerifyReport) => report.verdict === "ok";
       export const reasons = ({ steps }: VerifyReport) => steps.map((step) => step.result === "failed" && step.reason);
       ${checkAll().replace(/\/\*(.*?)\*\//g, "$1")}.then((all) => console.log(JSON.stringify(all), (globalThis as { __zod_globalConfig?: object }).__zod_globalConfig ?? {}));`,
    );
    await sdk.compile("--module", "node16", `check.${kind}ts`);
    // The settings of the caller's own zod are left alone.
    expect(await sdk.node(`check.${kind}js`)).toBe(`${JSON.stringify(VERDICTS)} {}\n`);
  });

  test("in a browser, on another origin with a strict CSP", async () => {
    const headers = (type) => ({ "Content-Type": type, "Content-Security-Policy": "script-src 'self'" });
    const main = `import { SkillClient } from "/index.js"; import { verifyMark } from "/verify.js"; document.title = JSON.stringify(await ${checkAll()});`;
    const site = await serve(({ url }) => {
      const { pathname } = new URL(url);
      return pathname.endsWith(".js")
        ? new Response(pathname === "/main.js" ? main : installed(`dist${pathname}`), {
            headers: headers("text/javascript"),
          })
        : new Response('<script type="module" src="/main.js"></script>', { headers: headers("text/html") });
    });
    onTestFinished(site.close);
    const page = await newPage();
    await page.goto(site.url);
    await expect.poll(() => page.title()).toBe(JSON.stringify(VERDICTS));
  });

  test("in a Worker, bundled as wrangler does, and without Node's modules", async () => {
    const contents =
      await bundled(`import { SkillClient } from "proofmark-client"; import { verifyMark } from "proofmark-client/verify";
      export default { fetch: async () => Response.json(await ${checkAll()}) };`);
    const modules = [{ type: "ESModule", path: "main.js", contents }];
    const worker = new Miniflare(convertV4MiniflareOptions({ modules, compatibilityDate: "2024-11-11", cf: false }));
    onTestFinished(() => worker.dispose());
    expect(await (await fetch(await worker.ready)).json()).toEqual(VERDICTS);
  });

  test("with the report of `verify --json`, for a mark and for its proof", async () => {
    const visitor = await verifierDir(issuer);
    for (const name of names) {
      const { code: _, ...printed } = await visitor.json("verify", name.subject, "--kind", name.kind);
      expect(await sdk.verify.verifyMark(name, { trustRoot })).toEqual(printed);
      const proof = await proofOf(name);
      for (const flags of [[], ["--offline"]]) {
        const { code: _, ...ofFile } = await visitor.json("verify", visitor.save("proof.json", proof), ...flags);
        expect(await sdk.verify.verifyProof(proof, { trustRoot, offline: flags.length > 0 })).toEqual(ofFile);
      }
    }
  });
});

async function bundled(contents) {
  const options = { bundle: true, format: "esm", write: false, conditions: ["workerd"] };
  return (await build({ ...options, stdin: { contents, resolveDir: sdk.dir } })).outputFiles[0].text;
}

test("the main entry has none of the verifier in it", async () => {
  expect(installed("dist/index.js").length).toBeLessThan(21_000);
  expect((await bundled('export { MerlinClient } from "proofmark-client";')).length).toBeLessThan(21_000);
  expect(Object.keys(sdk.verify)).toEqual(["verifyMark", "verifyProof"]);
});

test("the README's example runs as it is", async () => {
  const { body } = await standing.owner.call("POST", "/api/trust", manifestOf({ agentId: "my-agent" }));
  await outboxesEmptied(issuer);
  mkdirSync(join(sdk.dir, "trust"));
  sdk.save("trust/proofmark.json", JSON.stringify(trustRoot));
  sdk.save("trust_card.json", JSON.stringify(body.card));
  sdk.save("example.js", /```js\n(.*?)```/s.exec(installed("README.md"))[1]);
  expect(await sdk.node("example.js")).toBe("verified\nverified\n");
});

test("an outage of the issuer or of the chain is no verdict", async () => {
  const replies = await Promise.all(Object.values(NON_ANSWERS).map((answer) => serve(answer)));
  for (const { close } of replies) onTestFinished(close);
  for (const url of [await deadUrl(), ...replies.map((server) => server.url)])
    for (const name of namesOf(standing))
      for (const outage of [{ apiUrl: url }, { rpcUrl: url }])
        expect((await sdk.verify.verifyMark(name, { trustRoot, ...outage })).verdict).toBe("could not check");
});

test("a subject is read as the command reads it", async () => {
  const { domain, card } = standing.subjects;
  const verdictOf = async (kind, subject, more) =>
    (await sdk.verify.verifyMark({ kind, subject, ...more }, { trustRoot })).verdict;
  expect(await verdictOf("domain", ` https://${domain.toUpperCase()}/shop `)).toBe("verified");
  expect(await verdictOf("domain", `https://${domain}/shop`, { surface: "Article" })).toBe("not verified");
  expect(await verdictOf("card", `${issuer.url}/api/badge/${card}`)).toBe("verified");
  expect(await verdictOf("domain", `https://${domain}/verify/?domain=${domain}`)).toBe("not verified");
});

test("a proof is taken as people save it, and a damaged one is a no", async () => {
  const [card] = namesOf(standing).filter(({ kind }) => kind === "card");
  const proof = await proofOf(card);
  const text = `\uFEFF${JSON.stringify(proof, null, 2).replaceAll("\n", "\r\n")}`;
  const verdictOf = async (given) => (await sdk.verify.verifyProof(given, { trustRoot })).verdict;
  for (const given of [
    text,
    Buffer.from(text, "utf16le"),
    new TextEncoder().encode(text).buffer,
    new File([text], "proof.json"),
    await badgeOf(issuer, card.subject),
  ])
    expect(await verdictOf(given)).toBe("verified");
  const circular = {};
  circular.self = circular;
  const altered = { ...proof, statement: { ...proof.statement, issuedAt: 1 } };
  for (const given of [altered, null, "", text + " ".repeat(2 ** 21)])
    expect(await verdictOf(given)).toBe("not verified");
  for (const given of [undefined, 7n, circular]) expect(await verdictOf(given)).toBe("could not check");
});

test.each([
  [undefined, {}, "kind must be one of"],
  [{ kind: "card" }, {}, "subject is required"],
  [{ kind: "domain", subject: "no name" }, {}, "not a valid name"],
  [{ kind: "card", subject: "a" }, { trustRoot: undefined }, "trustRoot must be"],
  [{ kind: "card", subject: "a" }, { trustRoot: {} }, "not a trust root"],
  [{ kind: "card", subject: "a" }, { rpcUrl: "wss://node.example" }, "rpcUrl must be"],
])("%j with %j could not be checked, and the report says why", async (name, options, cause) => {
  expect(await sdk.verify.verifyMark(name, { trustRoot, ...options })).toMatchObject({
    verdict: "could not check",
    steps: [],
    error: expect.stringContaining(cause),
  });
});

describe.each(["call", "client"])("with a trust root in the %s", (place) => {
  const LENIENT = { clear: 500, minConfidence: "low", minIdentityLevel: 0 };
  const ask =
    (Client, method) =>
    (apiUrl, subject, options, pin = { trustRoot }) =>
      new sdk.exports[Client]({ apiUrl, retries: 0, ...(place === "client" && pin) })[method](subject, {
        ...options,
        ...(place === "call" && pin),
      });
  const [gate, check] = [ask("ReputationClient", "gate"), ask("SkillClient", "checkBeforeInvoke")];

  test("what verifies is allowed, and nothing without the chain or with a root that did not load", async () => {
    for (const [decide, subject] of [
      [gate, standing.agent.sid],
      [check, standing.certificate.id],
    ]) {
      expect(await decide(issuer.url, subject, LENIENT)).toMatchObject({
        allowed: true,
        report: { verdict: "verified" },
      });
      for (const pin of [{ trustRoot, rpcUrl: await deadUrl() }, { trustRoot: null }])
        expect(await decide(issuer.url, subject, LENIENT, pin)).toMatchObject({
          allowed: false,
          decision: "unavailable",
        });
    }
  });

  test("a score or a file that is not the signed one is refused, which the issuer's word would allow", async () => {
    const liar = await serveLies(issuer, {
      edits: {
        "/public": (reply) => Object.assign(reply, { composite_score: 990, confidence: "high", identity_level: 2 }),
        "/verify": (reply) => Object.assign(reply, { sourceHash: createHash("sha256").update("Other").digest("hex") }),
      },
    });
    const asked = [
      [gate, standing.agent.sid, {}],
      [check, standing.certificate.id, { skillMd: "Other" }],
    ];
    for (const [decide, ...args] of asked) {
      expect(await decide(liar, ...args, {})).toMatchObject({ allowed: true });
      expect(await decide(liar, ...args)).toMatchObject({
        allowed: false,
        reasons: expect.arrayContaining([expect.stringContaining("signed")]),
      });
    }
  });

  test("a mark is refused once the chain has its withdrawal, whatever a server replays", async () => {
    const [marks, relay] = [await fiveMarks(world), await startRelay(issuer)];
    await marks.certificate.committed();
    relay.kept = new Map();
    const decisions = async () =>
      (await Promise.all([gate(relay.url, marks.agent.sid, LENIENT), check(relay.url, marks.certificate.id)])).map(
        ({ decision }) => decision,
      );
    expect(await decisions()).toEqual(["clear", "allow"]);
    await withdraw(issuer, marks);
    await outboxesEmptied(issuer);
    await expect.poll(decisions).toEqual(["caution", "refuse"]);
  });
});

test("a host compares the tools that its own client has listed", async () => {
  // The official client drops a member that MCP does not define.
  const served = {
    ...orderTools(),
    tools: [
      toolOf("get_order", { vendor: 1 }),
      toolOf("track_order", { icons: [{ src: "https://shop.example/a.png", alt: "A" }] }),
    ],
  };
  const { agentId, server, reply } = await observedCard(issuer, served, "1.x with JSON");
  const client = new Client({ name: "host", version: "1.0.0" });
  await client.connect(new StreamableHTTPClientTransport(new URL(server.url)));
  const held = { tools: (await client.listTools()).tools, instructions: client.getInstructions() };
  await client.close();
  const { verifyMark, verifyProof } = sdk.verify;
  const check = (mcp, subject = agentId) => verifyMark({ kind: "card", subject }, { trustRoot, mcp });
  for (const mcp of [held, served]) expect(await check(mcp)).toMatchObject({ verdict: "verified", differences: [] });

  const changed = { ...held, tools: [{ ...held.tools[0], vendor: 2 }] };
  for (const report of [await check(changed), await verifyProof(reply.card, { trustRoot, mcp: changed })])
    expect(report).toMatchObject({
      verdict: "not verified",
      differences: [
        { name: "get_order", how: "changed" },
        { name: "track_order", how: "removed" },
      ],
    });
  expect((await check(held, standing.subjects.card)).verdict).toBe("not verified");
  for (const mcp of [null, held.tools]) expect((await check(mcp)).verdict).toBe("could not check");
});
