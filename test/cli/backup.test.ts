import { hash, randomBytes } from "node:crypto";
import { appendFileSync, existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { privateKeyToAddress } from "viem/accounts";
import { afterAll, expect, test } from "vitest";
import { newAccount, newClient } from "../support/account.ts";
import { demoSubjects, droppingOnce, emptyWorker, headerOf, restoredLocally } from "../support/backup.ts";
import { deploy, walletOn } from "../support/chain/contracts.ts";
import { proofmark, workDir } from "../support/cli.ts";
import { tempDir, useIssuer } from "../support/issuer.ts";
import { manifestOf, publisherAt } from "../support/kinds/cards.ts";
import { newAgent } from "../support/kinds/reputation.ts";
import { skillFolder, submittedFolder } from "../support/kinds/skill-folders.ts";
import { entriesOf, headOf, trustRootOf } from "../support/log.ts";
import { outboxesEmptied } from "../support/mail.ts";
import { verifierDir } from "../support/verifier-dir.ts";

// One instance's life, in order: backed up while busy, then frozen, then moved.
const source = useIssuer({}, { demo: true });
const cwd = tempDir();
afterAll(() => rmSync(cwd, { recursive: true, force: true }));
const [LIVE, FROZEN] = ["live.backup", "frozen.backup"].map((name) => join(cwd, name));
let holder, folder, readsBefore;

const atSource = (...args) => proofmark(args, { cwd, env: { STATE_DIR: source.dir } });
const restore = (file, { url }) => proofmark(["restore", file, "--server", url, "--token", source.adminToken]);
const expectExit = ({ code, output }, expected, words = "") => {
  expect(output).toContain(words);
  expect(code, output).toBe(expected);
};
const archivePath = () => `/skills/${folder.id}/.well-known/agent-skills/skill.zip`;
const settled = (issuer) => outboxesEmptied(issuer).then(() => issuer.anchored());

/** Every GET of the API's description but the issuer's, for each demo subject that it has. */
async function publicReads(issuer) {
  const subjects = demoSubjects(source.secrets);
  const [{ id }] = (await issuer.json("/api/log/entries?kind=behavior")).entries;
  const domains = ["verified", "grace", "expired", "revoked", "unknown"].map((name) => `${name}.example`);
  const marks = [...Object.entries(subjects), ...domains.map((domain) => ["domain", domain])];
  const paths = Object.entries((await issuer.json("/.well-known/openapi.json")).paths)
    .filter(([, { get }]) => get?.security.every((scheme) => !scheme.adminToken))
    .flatMap(([path, { get }]) => {
      if (path.includes("{kind}")) return marks.map((mark) => path.replace("{kind}/{subject}", mark.join("/")));
      if (get.parameters.some(({ name }) => name === "domain") && !path.includes("{"))
        return domains.map((domain) => `${path}?domain=${domain}`);
      const values = {
        agentId: "demo-agent",
        sid: subjects.reputation,
        id: /certif|sigma/.test(path) && subjects.skill,
      };
      return path.replace(/\{(\w+)\}/g, (_, name) => values[name] || id);
    });
  const read = async (path) => {
    const response = await issuer.fetch(path, { headers: newClient() });
    const body = Buffer.from(await response.arrayBuffer()).toString("latin1");
    if (path === archivePath()) return [path, `${response.status} ${hash("sha256", body)}`];
    return [
      path,
      `${response.status} ${body.replace(/"(checkedAt|viewCount|requestId|request_id)":("[^"]*"|\d+)/g, "")}`,
    ];
  };
  const more = [
    archivePath(),
    `/api/v1/public/certificates/${folder.id}/files`,
    "/log/tile/0/000",
    "/log/tile/entries/000",
    "/api/v1/public/certificates?q=demo",
  ];
  return Object.fromEntries(await Promise.all([...paths, ...more].map(read)));
}

test("a backup is private, replaces no file, and is taken while writes go on and succeed", async () => {
  holder = await publisherAt(source);
  await holder.notarize({ agentId: "mine" });
  while ((await headOf(source)).size < 260) {
    const publisher = await publisherAt(source);
    await Promise.all(Array.from({ length: 15 }, () => publisher.notarize()));
  }
  await expect.poll(() => source.control("r2Keys")).toHaveLength(1);
  const files = skillFolder({ "large.dat": randomBytes(10 * 2 ** 20 - 1000) });
  folder = await submittedFolder(source, await newAccount(source), files, { distribute: true });

  let isBusy = true;
  const writes = [
    async () => (await publisherAt(source)).notarize(),
    () => source.verifiedDomain(),
    () => newAgent(source),
  ];
  const load = writes.map(async (write) => {
    while (isBusy) await write();
  });
  const result = await atSource("backup", LIVE);
  isBusy = false;
  await Promise.all(load);
  expectExit(result, 0, "as a successor");
  expect([statSync(LIVE).mode & 0o777, headerOf(LIVE).bundles]).toEqual([0o600, 1]);
  expectExit(await atSource("backup", LIVE), 2, "add --force");
});

test("an interrupted backup resumes where it stopped, even in the middle of a line", async () => {
  const { url, paths } = await droppingOnce(source, /object=CARDS/);
  const backup = () => atSource("backup", "resumed.backup", "--server", url);
  expectExit(await backup(), 2, "did not answer");
  expect(existsSync(join(cwd, "resumed.backup"))).toBe(false);
  appendFileSync(join(cwd, "resumed.backup.partial"), '{"object":"CARDS","ta');
  const asked = paths.length;
  expectExit(await backup(), 0, "Resuming");
  expect(paths.slice(asked).filter((path) => /backups$|ACCOUNTS/.test(path))).toEqual([]);
  // It gets as far as this only when it is whole.
  expectExit(await restore(join(cwd, "resumed.backup"), source), 1, "a successor needs");
  expect(await source.control("sql", "CARDS", "SELECT name FROM sqlite_master WHERE name LIKE 'snapshot%'")).toEqual(
    [],
  );
});

test("a damaged, cut, newer or foreign file is refused before anything is touched", async () => {
  const [dir, text] = [workDir(), readFileSync(LIVE, "utf8")];
  for (const [content, words] of [
    [text.replace("Demo publisher", "Demo publishes"), "checksum does not match"],
    [text.slice(0, -200), "cut short"],
    [text.replace('"version":1', '"version":2'), "reads version 1 only"],
    ["name,score\n", "not a line of a backup"],
  ]) {
    writeFileSync(join(dir, "bad"), content);
    expectExit(await proofmark(["restore", "bad"], { cwd: dir }), 2, words);
  }
  expect(readdirSync(dir)).toEqual(["bad"]);
});

test("a frozen instance answers as before and takes no write of any kind, even after a restart", async () => {
  await source.verifiedDomain();
  await settled(source);
  await source.restart();
  readsBefore = await publicReads(source);
  expect(Object.values(readsBefore).filter((reply) => reply.startsWith("200")).length).toBeGreaterThan(60);
  expect(readsBefore[archivePath()]).toMatch(/^200/);
  expectExit(await atSource("backup", FROZEN, "--freeze"), 0, "is frozen");
  await source.restart();

  const replies = await Promise.all([
    holder.submit(manifestOf()),
    source.admin("POST", "/revocations", { target: "verified.example", reason: "Too late" }),
    source.admin("POST", "/licenses", { email: "late@mail.example" }),
    source.admin("POST", "/accounts", { name: "Late", email: "late@mail.example" }),
  ]);
  for (const reply of replies)
    expect(reply).toMatchObject({ status: 503, body: { error: expect.stringContaining("frozen") } });
  // The second round hands in the views that the first one counted.
  for (const _ of [1, 2]) expect(await publicReads(source)).toEqual(readsBefore);
});

test("no restore that could fork the log begins, and none overwrites an instance", async () => {
  const target = await emptyWorker(source);
  const { local: _, ...header } = headerOf(FROZEN);
  const { root } = header;
  const other = `0x${"1".repeat(40)}`;
  const withContract = (name) => ({ chain: { ...root.chain, contracts: { ...root.chain.contracts, [name]: other } } });
  for (const [changes, words] of [
    [withContract("witness"), "keep all of them, or none"],
    [{ log: { ...root.log, vkey: "another" } }, "keep all of them, or none"],
    [withContract("attestations"), "other contracts"],
    [{ chain: { ...root.chain, id: 1 } }, "another chain"],
    [{ keys: root.keys.map((key) => ({ ...key, retiredAtIndex: 1 })) }, "STATEMENT_KEYS"],
  ]) {
    const { status, body } = await target.admin("POST", "/restore/begin", { ...header, root: { ...root, ...changes } });
    expect([status, body.error]).toEqual([409, expect.stringContaining(words)]);
  }
  expectExit(await restore(LIVE, target), 1, "was not frozen");
  expect((await target.admin("POST", "/restore/begin", header)).status).toBe(200);
  expect((await target.admin("POST", "/restore/finish", header)).body.error).toContain("not all rows");
  expect((await target.fetch("/log/checkpoint")).status).toBe(503);

  expectExit(await restore(FROZEN, source), 1, "not empty");
  expectExit(await atSource("restore", FROZEN), 2, "not empty");
});

test("a backup taken under load restores whole as a successor, after an interruption, and verifiers follow", async () => {
  const dir = await verifierDir(source);
  const subjects = Object.entries(demoSubjects(source.secrets));
  for (const [kind, subject] of subjects)
    dir.save(`${kind}.json`, await source.json(`/api/marks/${kind}/${subject}/proof`));
  const writer = { account: { address: privateKeyToAddress(source.secrets.writerKey) } };
  const target = await emptyWorker(source, {
    LOG_ORIGIN: "marks.example/log-2",
    LOG_KEY: "7".repeat(64),
    WITNESS_ADDRESS: await deploy("LogWitness", { owner: await walletOn(source.chain), writer }),
  });
  const flaky = await droppingOnce(target, /restore\/load/);
  expectExit(await restore(LIVE, flaky), 2, "did not answer");
  expectExit(await restore(LIVE, target), 0, `the successor of ${source.secrets.logOrigin}`);
  await target.admin("POST", "/attestations", { target: "later.example", surface: "Domain", score: 80 });
  await settled(target);

  const [{ size, vkey }] = (await trustRootOf(target)).predecessors;
  const [before, after] = [await entriesOf(source), await entriesOf(target)];
  expect([vkey, size < before.length]).toEqual([(await trustRootOf(source)).log.vkey, true]);
  expect(Buffer.concat(after.slice(0, size)).equals(Buffer.concat(before.slice(0, size)))).toBe(true);
  expect(JSON.parse(Buffer.from(after[size])).statement.event).toBe("succeeded");
  const { attestations } = (await target.admin("GET", "/attestations?limit=200")).body;
  for (const { subject } of attestations)
    expect((await target.fetch(`/api/marks/domain/${subject}/proof`)).status, subject).toBe(200);

  expect((await (await target.fetch(archivePath())).arrayBuffer()).byteLength).toBeGreaterThan(10_000_000);

  const run = (...args) => dir.run(...args, "--server", target.url);
  expectExit(await run("trust", "pull"), 0, "has replaced its log");
  expectExit(await run("log", "audit", "--full"), 0);
  expectExit(await run("verify", "verified.example"), 0);
  expectExit(await run("verify", "card.json"), 0);
  for (const [kind] of subjects) expectExit(await run("verify", `${kind}.json`, "--offline"), 0);
  expect((await target.admin("GET", "/doctor")).body.checks.filter(({ result }) => result !== "ok")).toEqual([]);
});

test("a frozen backup restored elsewhere answers every public read the same, and its log goes on, once", async () => {
  const dir = await verifierDir(source);
  expectExit(await dir.run("log", "audit"), 0);
  await source.instance.stop();
  const moved = await restoredLocally(FROZEN, source);
  expect(await publicReads(moved)).toEqual(readsBefore);

  const body = { reason: "Key leaked" };
  expect((await moved.request("POST", "/api/trust/mine/revoke", { token: holder.token, body })).status).toBe(200);
  const domain = await moved.verifiedDomain();
  await settled(moved);
  expectExit(await dir.run("log", "audit", "--full"), 0);
  expectExit(await dir.run("verify", domain), 0);

  const second = await emptyWorker(moved);
  expectExit(await restore(FROZEN, second), 1, "a history that this log does not have");
  expect((await second.fetch("/log/checkpoint")).status).toBe(503);
});
