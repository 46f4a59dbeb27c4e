import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { sha256Hex } from "../../../../shared/sha256-hex.ts";
import { proofmark, spawnCli, workDir } from "../../../support/cli.ts";
import { tempDir } from "../../../support/issuer.ts";
import { MemoryLog } from "../../../support/memory-log.ts";
import { reservePort } from "../../../support/ports.ts";

const manual = readFileSync(new URL("../../../../docs/cards.md", import.meta.url), "utf8");
const blocks = (language) =>
  [...manual.matchAll(new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, "gs"))].map(([, code]) => code);
const [init, notarize, build, serve, verifyBadge] = blocks("sh")[0]
  .match(/^proofmark .*/gm)
  .map((line) => line.replaceAll('"', "").split(" ").slice(1));

// One user's folder, with no server anywhere. The tests follow one another.
const home = tempDir();
const env = {};
beforeAll(async () => {
  for (const name of ["PORT", "CHAIN_PORT"]) env[name] = String(await reservePort());
});
afterAll(() => rmSync(home, { recursive: true, force: true }));

const run = (args, cwd = home) => proofmark(args, { cwd, env });
const read = (path, cwd = home) => readFileSync(join(cwd, path), "utf8");
const get = (path) => fetch(`http://127.0.0.1:${env.PORT}${path}`);

async function servePortal() {
  const child = spawnCli(serve, { cwd: home, env });
  const closed = once(child, "close");
  onTestFinished(async () => {
    child.kill();
    await closed;
  });
  await once(child.stdout, "data");
}

test("the quickstart works as the manual writes it, in an empty folder", async () => {
  for (const step of [init, notarize, build]) expect(await run(step)).toMatchObject({ code: 0 });
  await servePortal();
  expect(await run(verifyBadge)).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/Signature +valid\n +Revocation +not checked\n +Tier +low-risk/),
  });
  expect(await run(["verify-trust-card", "--file", "trust_card.json", "--require-keyring"])).toMatchObject({ code: 0 });
  expect(await run(["verify-portal", "--root", "artifacts/portal"])).toMatchObject({ code: 0 });
  expect((await run(["verify", `http://localhost:${env.PORT}/api/badge/my-agent`])).code).toBe(2);
  // A snapshot is no revocation check.
  expect((await run(["policy", "check", "--policy", "strict"])).code).toBe(2);

  expect(await (await get("/api/trust/my-agent")).json()).toMatchObject({
    shieldScore: 100,
    card: JSON.parse(read("trust_card.json")),
  });
  expect(await (await get("/api/badge/my-agent?version=1.0.0")).text()).toBe(read("badge.svg"));
  const paths = [
    "/",
    "/api/badge/nobody",
    "/api/trust/nobody",
    "/api/trust/my-agent?version=x",
    "/..%2f..%2fagent.json",
  ];
  expect(await Promise.all(paths.map(async (path) => (await get(path)).status))).toEqual([200, 200, 404, 400, 404]);
  expect(JSON.parse(read(JSON.parse(read("agent.json")).$schema))).toHaveProperty("properties.permissions");
  expect(await run(init)).toMatchObject({ code: 2, stderr: expect.stringContaining("--force") });
});

test("the manual's snippet verifies the card with node:crypto and an RFC 8785 library alone", () => {
  const cwd = workDir();
  cpSync(join(home, "trust"), join(cwd, "trust"), { recursive: true });
  cpSync(
    fileURLToPath(new URL("../../../../node_modules/canonicalize", import.meta.url)),
    join(cwd, "node_modules/canonicalize"),
    { recursive: true },
  );
  writeFileSync(join(cwd, "check.mjs"), blocks("js")[0]);
  const check = (card) => {
    writeFileSync(join(cwd, "trust_card.json"), card);
    return execFileSync(process.execPath, ["check.mjs"], { cwd, encoding: "utf8", stdio: "pipe" });
  };
  expect(check(read("trust_card.json"))).toBe("my-agent 1.0.0 low-risk\n");
  expect(() => check(read("trust_card.json").replace('"days": 0', '"days": 1'))).toThrow("not a valid card");
});

test("the manual's manifest passes the manual's policy, and a revoked version stays in the portal as revoked", async () => {
  const [manifest, policy] = blocks("json");
  writeFileSync(join(home, "agent.json"), manifest.replace("1.0.0", "1.1.0"));
  writeFileSync(join(home, "policy.json"), policy);
  expect((await run(notarize)).stdout).toContain("shield score 81");
  expect(await run(["policy", "check", "--policy", "policy.json", "--offline"])).toMatchObject({ code: 0 });

  expect((await run(["revoke-card", "my-agent", "--version", "1.0.0", "--reason", "Old: <b>"])).code).toBe(0);
  expect((await run(build)).code).toBe(0);
  expect(await run(["verify-portal"])).toMatchObject({ code: 0 });
  await servePortal();
  expect([(await get("/api/trust/my-agent")).status, (await get("/api/trust/my-agent?version=1.0.0")).status]).toEqual([
    200, 410,
  ]);
  expect(await (await get("/")).text()).toContain("Old: &lt;b&gt;");
  expect(
    (await run(["verify-trust-card", "--file", "artifacts/portal/cards/my-agent/1.0.0/trust_card.json"])).code,
  ).toBe(1);
});

describe("a copy of the portal", () => {
  const [OLD, NEW] = ["cards/my-agent/1.0.0", "cards/my-agent/1.1.0"];

  function copy() {
    const root = workDir();
    cpSync(join(home, "artifacts/portal"), root, { recursive: true });
    const manifest = JSON.parse(read("manifest.json", root));
    const portal = {
      root,
      read: (path) => read(path, root),
      /** Null removes the file. */
      put(path, content) {
        mkdirSync(dirname(join(root, path)), { recursive: true });
        if (content === null) rmSync(join(root, path));
        else writeFileSync(join(root, path), content);
      },
      /** As `put`, and makes the manifest agree. */
      forge(path, content) {
        portal.put(path, content);
        manifest.files[path] = content === null ? undefined : sha256Hex(content);
        portal.put("manifest.json", JSON.stringify(manifest));
      },
      async faults() {
        const { code, stdout } = await run(["verify-portal", "--root", root, "--offline", "--json"]);
        expect(code).toBe(1);
        return JSON.parse(stdout).findings.flatMap(({ file, severity, problem }) =>
          severity === "fault" ? `${file}: ${problem}` : [],
        );
      },
    };
    return portal;
  }

  test.each(["put", "forge"])("fails on each changed, missing and extra file, after %s", async (how) => {
    const portal = copy();
    const changes = {
      "index.html": portal.read("index.html").replace("81", "99"),
      [`${OLD}/badge.svg`]: `${portal.read(`${OLD}/badge.svg`).replace("Card revoked<", "Approved<")}<!-- >Card revoked</text> -->`,
      [`${NEW}/trust_card.json`]: portal.read(`${OLD}/trust_card.json`),
      "api/badge/my-agent": null,
      ".hidden/extra.js": "",
    };
    for (const [path, content] of Object.entries(changes)) portal[how](path, content);
    expect((await portal.faults()).sort()).toEqual([
      ".hidden/extra.js: extra",
      "api/badge/my-agent: missing",
      `${OLD}/badge.svg: changed`,
      `${NEW}/trust_card.json: changed`,
      "index.html: changed",
    ]);
  });

  test.each([
    [`${NEW}/badge.svg`, [">81 ·", ">99 ·"], "not the one that was signed"],
    [`${NEW}/status.json`, ["api.example.com", "api.example.org"], "changed or forged"],
    [`${NEW}/status.json`, ["{", ""], "not valid JSON"],
  ])("fails on a forged %s", async (path, edit, problem) => {
    const portal = copy();
    portal.forge(path, portal.read(path).replace(...edit));
    expect(await portal.faults()).toContainEqual(expect.stringMatching(new RegExp(`^${path}: .*${problem}`)));
  });

  test("fails on a link in a file's place, and on a trust root with other keys", async () => {
    const portal = copy();
    portal.put("index.html", null);
    symlinkSync(join(home, "artifacts/portal/index.html"), join(portal.root, "index.html"));
    const root = JSON.parse(portal.read(".well-known/proofmark.json"));
    root.log.vkey = new MemoryLog([], { origin: root.log.origin }).vkey;
    portal.forge(".well-known/proofmark.json", JSON.stringify(root));
    expect(await portal.faults()).toEqual(["index.html: changed", expect.stringContaining("keys that the pinned")]);
  });

  test("cannot vouch for itself with its own trust root", async () => {
    const verify = (...flags) => run(["verify-portal", "--root", copy().root, ...flags], workDir());
    expect(await verify()).toMatchObject({ code: 2, stdout: expect.stringContaining("signer is unconfirmed") });
    expect((await verify("--require-keyring")).code).toBe(1);
  });

  test("is not built over once it holds someone's own file", async () => {
    const portal = copy();
    portal.put("notes.txt", "mine");
    expect((await run(["portal-build", "--out", portal.root])).code).toBe(2);
    expect(portal.read("notes.txt")).toBe("mine");
  });
});
