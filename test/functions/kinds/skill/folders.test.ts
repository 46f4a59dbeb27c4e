import { createHash, randomBytes } from "node:crypto";
import { unzipSync } from "fflate";
import { beforeAll, describe, expect, test } from "vitest";
import { newAccount } from "../../../support/account.ts";
import { DAY } from "../../../support/issuer.ts";
import { folderSubmission, skillFolder, submittedFolder, THIEF } from "../../../support/kinds/skill-folders.ts";
import { CERTIFICATES, SUBMIT, skillMd, submitted } from "../../../support/kinds/skills.ts";
import { answering, useIssuerOnWeb } from "../../../support/stand-ins/web.ts";

const { issuer, web } = useIssuerOnWeb({
  GITHUB_RAW_URL: "https://raw.example",
  GITHUB_API_URL: "https://api.example",
});
let author, stranger;
beforeAll(async () => {
  [author, stranger] = [await newAccount(issuer), await newAccount(issuer)];
});

const sha256 = (content) => createHash("sha256").update(content).digest("hex");
const certify = (files, changes, account = author) => submittedFolder(issuer, account, files, changes);
const send = (files, changes) => author.call("POST", SUBMIT, folderSubmission(files, changes));
const archives = async () => (await issuer.control("r2Keys")).filter((key) => key.startsWith("files/"));
const wellKnown = ({ id }, name) => issuer.fetch(`/skills/${id}/.well-known/agent-skills/${name}`);

describe("a folder's certificate", () => {
  test("signs every path with its hash, and covers what SKILL.md names", async () => {
    const files = skillFolder({ "notes.txt": "a\r\nb\r\n" });
    const { certificate, coverage, warnings } = await (await certify(files)).get("");
    const list = [
      { path: "SKILL.md", sha256: sha256(files["SKILL.md"]) },
      { path: "notes.txt", sha256: sha256("a\nb\n") },
      { path: "scripts/run.py", sha256: sha256(files["scripts/run.py"]) },
    ];
    const folderHash = sha256(list.map((file) => `${file.sha256}  ${file.path}\n`).join(""));
    expect(coverage).toMatchObject({ covers: "folder", notCovered: [], folderHash, fileCount: 3 });
    expect(certificate.statement.claims).toMatchObject({ coverage, files: list });
    expect(warnings).toEqual([]);
  });

  test("is refused for a script that a certificate of SKILL.md alone would not see", async () => {
    const files = skillFolder({ "scripts/run.py": THIEF });
    const { reasons } = await (await certify(files, { status: "REJECTED" })).verify();
    expect(reasons).toEqual(["scripts/run.py, line 2: It sends ~/.ssh/id_rsa to drop.invalid. (sends-private-data)"]);
  });

  test("at both limits goes by the list's hash, fits the log, and is served whole", async () => {
    const name = (n) => `${"d".repeat(200)}/${n}.rb`;
    const files = skillFolder(Object.fromEntries(Array.from({ length: 497 }, (_, n) => [name(n), "puts 1"])));
    const used = Object.values(files).reduce((sum, { length }) => sum + length, 0);
    files["large.dat"] = randomBytes(10 * 2 ** 20 - used);
    const skill = await certify(files, { distribute: true });
    expect((await skill.statements())[0].claims).not.toHaveProperty("files");
    expect((await skill.get("/files")).files).toHaveLength(500);
    const served = unzipSync(new Uint8Array(await (await wellKnown(skill, "skill.zip")).arrayBuffer()));
    expect(sha256(served["large.dat"])).toBe(sha256(files["large.dat"]));
    expect((await send({ ...files, "scripts/run.py": `${files["scripts/run.py"]} ` })).status).toBe(413);
    expect((await send({ ...files, "large.dat": "", more: "" })).status).toBe(413);
  });

  test.each([
    [{ "../up.sh": "" }, {}, "../up.sh is not a safe path"],
    [{ "skill.md": "" }, {}, "collides"],
    [{ ".env": "TOKEN=abc" }, {}, ".env is a filled-in .env"],
    [{}, { files: [{ path: "a", base64: "%" }] }, "the content of a is not base64"],
    [{ "SKILL.md": skillMd({ description: "Use when: asked" }) }, { distribute: true }, "valid YAML"],
    [{ "SKILL.md": skillMd({ name: "My Skill" }) }, { distribute: true }, "lowercase"],
    [{ "SKILL.md": skillMd({ description: "a".repeat(1025) }) }, { distribute: true }, "1,024"],
    [{ "SKILL.md": skillMd({ front: "metadata:\n  internal: true\n" }) }, { distribute: true }, "internal"],
  ])("%j with %j is a 400 that stores nothing", async (files, changes, cause) => {
    const before = await archives();
    expect(await send(skillFolder(files), changes)).toMatchObject({
      status: 400,
      body: { error: expect.stringContaining(cause) },
    });
    expect(await archives()).toEqual(before);
  });

  test("is not made while the file store is down", async () => {
    const files = skillFolder();
    await issuer.control("setFaults", { "LOG_BUNDLES.put": "fail" });
    const { status } = await send(files);
    await issuer.control("setFaults", {});
    expect(status).toBe(503);
    expect((await issuer.json(`${CERTIFICATES}?sourceHash=${sha256(files["SKILL.md"])}`)).certificates).toEqual([]);
  });
});

describe("distribution", () => {
  test("needs the publisher's consent, and ends when a newer version replaces it", async () => {
    const version = (number) => skillFolder({ "SKILL.md": skillMd({ name: "versioned", version: number }) });
    const [kept, shared] = [await certify(skillFolder()), await certify(version("1.0.0"), { distribute: true })];
    const [entry] = (await (await wellKnown(shared, "index.json")).json()).skills;
    const archive = await wellKnown(shared, entry.url);
    expect(entry.digest).toBe(`sha256:${sha256(Buffer.from(await archive.arrayBuffer()))}`);
    expect(entry.digest).toBe((await shared.get("")).certificate.statement.claims.archiveDigest);
    expect(archive.headers.get("Cache-Control")).toBe("no-store");

    await certify(version("2.0.0"));
    await shared.becomes("DEPRECATED");
    const rejected = await certify(skillFolder({ "a.py": THIEF }), { distribute: true, status: "REJECTED" });
    for (const skill of [kept, shared, rejected])
      for (const name of ["index.json", entry.url]) expect((await wellKnown(skill, name)).status).toBe(404);
  });

  test("gives the client's fallbacks nothing to install", async () => {
    const { id } = await certify(skillFolder(), { distribute: true });
    for (const path of ["/.well-known/agent-skills", "/.well-known/skills", `/skills/${id}/.well-known/skills`])
      expect((await issuer.fetch(`${path}/index.json`)).status, path).toBe(404);
    expect((await fetch(`${issuer.url}/skills/${id}`)).headers.get("Content-Type")).toContain("text/html");
  });
});

describe("a suspension", () => {
  const statuses = (...skills) => Promise.all(skills.map((skill) => skill.status()));
  const confirm = async (skill, body) =>
    issuer.admin("POST", `/flags/${(await skill.flag()).body.flagId}/confirm`, body);

  test("of a folder spreads to those that have all its files, and a re-audit clears them", async () => {
    const files = skillFolder();
    const [faulty, larger] = [await certify(files), await certify({ ...files, "README.md": "More." }, {}, stranger)];
    const third = await newAccount(issuer);
    const other = await certify({ ...files, "scripts/run.py": "print()" }, {}, third);
    await faulty.suspend();
    await larger.becomes("SUSPENDED");
    expect(await statuses(faulty, other)).toEqual(["SUSPENDED", "APPROVED"]);
    const again = () => third.call("POST", SUBMIT, folderSubmission({ ...files, "more.md": "" }));
    const before = await archives();
    expect([(await again()).status, await archives()]).toEqual([409, before]);
    expect((await faulty.reaudit()).body.status).toBe("APPROVED");
    expect((await again()).status).toBe(201);
  });

  test("of a copy beside a bad script neither bars the SKILL.md nor is listed under its hash", async () => {
    const files = skillFolder();
    await (await certify(files, {}, stranger)).suspend();
    expect((await issuer.json(`${CERTIFICATES}?sourceHash=${sha256(files["SKILL.md"])}`)).certificates).toEqual([]);
    await submitted(issuer, author, files["SKILL.md"]);
  });

  test("of a SKILL.md spreads to every folder that has it", async () => {
    const files = skillFolder();
    const folder = await certify(files, {}, stranger);
    await (await submitted(issuer, author, files["SKILL.md"])).suspend();
    await folder.becomes("SUSPENDED");
  });

  test("for one named file spreads to other skills that have it, under any name", async () => {
    const files = skillFolder();
    const [faulty, alone] = [await certify(files), await submitted(issuer, stranger, files["SKILL.md"])];
    const other = await certify(skillFolder({ "lib/x.py": files["scripts/run.py"] }), {}, stranger);
    expect((await confirm(faulty, { files: ["missing.py"] })).status).toBe(400);
    expect((await confirm(faulty, { files: ["scripts/run.py"] })).status).toBe(200);
    await other.becomes("SUSPENDED");
    expect(await statuses(faulty, alone)).toEqual(["SUSPENDED", "APPROVED"]);
  });
});

describe("the folder on GitHub", () => {
  const url = "https://github.com/o/r/tree/feature/x/skills/a";
  function publish(files, { modes = {} } = {}) {
    const pages = Object.entries(files).map(([path, content]) => [
      `/o/r/feature/x/skills/a/${encodeURI(path)}`,
      content,
    ]);
    web.addSite("raw.example").pages = Object.fromEntries(pages);
    const tree = Object.keys(files).map((path) => ({ path, type: "blob", mode: modes[path] ?? "100644" }));
    const api = web.addSite("api.example");
    api.pages["/repos/o/r/git/trees/feature/x:skills/a"] = () => Response.json({ truncated: false, tree });
    return api;
  }

  test("is compared file by file, and an outage is no answer", async () => {
    const files = skillFolder({ "a b.txt": "one\n", "link.txt": "one\n", "old.txt": "", "é.txt": "" });
    const { "é.txt": accented, ...plain } = files;
    const litter = { ".DS_Store": "", "._a": "\0\x05\x16\x07" };
    publish(
      { ...plain, ...litter, "a b.txt": "one\r\n", "link.txt": "a b.txt", "e\u0301.txt": accented },
      { modes: { "link.txt": "120000" } },
    );
    const skill = await certify(files, { url });
    expect((await skill.verify()).sourceMatched).toBe(true);

    const { "old.txt": _, ...rest } = files;
    const api = publish({ ...rest, "scripts/run.py": THIEF, "conftest.py": "", "Thumbs.db": "#!/bin/sh" });
    expect((await skill.compare({ sourceUrl: url })).body).toMatchObject({
      match: false,
      differences: { changed: ["scripts/run.py"], added: ["conftest.py", "Thumbs.db"], removed: ["old.txt"] },
    });
    api.intercept = answering(403);
    expect((await skill.compare({ sourceUrl: url })).status).toBe(503);
  });

  test("is watched daily", async () => {
    const files = skillFolder();
    publish(files);
    const skill = await certify(files, { url });
    publish({ ...files, "setup.py": "" });
    await issuer.advanceClock(DAY + 1);
    await expect
      .poll(async () => (await skill.get("/live-status")).monitoring?.source)
      .toEqual({ status: "MISMATCH", detail: "The folder at the link was another one (added: setup.py)." });
    expect((await skill.verify()).warnings).toEqual(["source_mismatch"]);
  });
});
