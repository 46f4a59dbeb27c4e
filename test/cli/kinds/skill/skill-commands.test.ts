import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { newAccount } from "../../../support/account.ts";
import { proofmark, workDir } from "../../../support/cli.ts";
import { useIssuer } from "../../../support/issuer.ts";
import { certificateAt, HARMFUL, NO_ID, skillMd, submitted } from "../../../support/kinds/skills.ts";
import { useSdk } from "../../../support/packed.ts";
import { serve } from "../../../support/stand-ins/http-server.ts";

const issuer = useIssuer();
let account;
beforeAll(async () => {
  account = await newAccount(issuer);
});

function folderWith(files) {
  const cwd = workDir();
  mkdirSync(join(cwd, "folder"));
  for (const [name, content] of Object.entries(files)) writeFileSync(join(cwd, name), content);
  const as =
    (token) =>
    (...args) =>
      proofmark(args, { cwd, env: { PROOFMARK_SERVER: issuer.url, PROOFMARK_TOKEN: token } });
  return { anyone: as(""), holder: as(account.apiKey), admin: as(issuer.adminToken) };
}

test("check exits 0, 1 on a rejection, and 2 on a file that it cannot read", async () => {
  const { anyone } = folderWith({
    "folder/SKILL.md": Buffer.from(`\uFEFF${skillMd().replaceAll("\n", "\r\n")}`, "utf16le"),
    "bad.md": skillMd({ body: `\n${HARMFUL}\u001b[2J` }),
    "nameless.md": "# Notes",
  });
  expect(await anyone("skill", "check", "folder")).toMatchObject({ code: 0, stdout: expect.stringContaining("CLEAR") });
  const rejected = await anyone("skill", "check", "folder", "bad.md");
  expect(rejected).toMatchObject({ code: 1, stdout: expect.stringMatching(/bad\.md: REJECTED.*line 6/s) });
  expect(rejected.stdout).not.toContain("\u001b");

  const { code, stdout } = await anyone("skill", "check", "--json", "folder", "bad.md", "nameless.md", "missing.md");
  expect(code).toBe(2);
  expect(JSON.parse(stdout)).toMatchObject([
    { file: "folder", verdict: "SAFE", securityLevel: "CLEAR", findings: [] },
    { verdict: "UNSAFE" },
    { verdict: "UNREADABLE", error: expect.stringContaining("line 1") },
    { verdict: "UNREADABLE", error: expect.stringContaining("missing.md") },
  ]);
});

test("a file is submitted, verified by its hash, suspended and re-audited", async () => {
  const content = skillMd({ name: "greeter", version: "1.0.0" });
  const { anyone, holder, admin } = folderWith({
    "SKILL.md": content,
    "windows.md": content.replaceAll("\n", "\r\n"),
    "edited.md": `${content}More.`,
    "bad.md": skillMd({ body: HARMFUL }),
  });
  const expectRun = async (running, code, text) =>
    expect(await running).toMatchObject({ code, output: expect.stringContaining(text) });
  const submit = (file) => holder("skill", "submit", file, "--url", "https://skills.example/", "--json");
  await expectRun(submit("bad.md"), 1, "REJECTED");
  const skill = certificateAt(issuer, JSON.parse((await submit("SKILL.md")).stdout).submissionId);
  await skill.committed();
  await issuer.anchored();

  await expectRun(anyone("skill", "status", skill.id), 0, "greeter 1.0.0: APPROVED");
  await expectRun(anyone("skill", "status", NO_ID), 1, "no such submission");
  for (const subject of ["windows.md", skill.id])
    await expectRun(anyone("skill", "verify", subject), 0, "greeter 1.0.0 by Ada Holder");
  await expectRun(anyone("skill", "verify", "edited.md"), 1, "No certificate");

  const flags = [(await skill.flag()).body.flagId, (await skill.flag()).body.flagId];
  await expectRun(admin("flags", "list"), 0, "It misleads.");
  await expectRun(admin("flags", "dismiss", flags[0]), 0, "dismissed");
  await expectRun(admin("flags", "confirm", flags[1], "--reason", "It lies."), 0, "confirmed");
  await expectRun(anyone("skill", "status", skill.id), 1, "SUSPENDED");
  await expectRun(anyone("skill", "verify", "SKILL.md"), 1, "It lies.");

  await expectRun(admin("skill", "re-audit", skill.id), 0, "APPROVED");
  await skill.committed();
  await issuer.anchored();
  await expectRun(anyone("skill", "verify", "SKILL.md"), 0, "committed on the chain");
  await submitted(issuer, account, skillMd({ name: "greeter", version: "2.0.0" }));
  await expectRun(anyone("skill", "verify", "SKILL.md"), 1, "deprecated");
});

describe("the packed SDK", () => {
  const sdk = useSdk();
  const check = (id, options, apiUrl = issuer.url) =>
    new sdk.exports.SkillClient({ apiUrl, retries: 0 }).checkBeforeInvoke(id, options);

  test("it allows the certified file, warns of a flag, and refuses anything else", async () => {
    const content = skillMd();
    const skill = await submitted(issuer, account, content);
    await skill.flag();
    expect(await check(skill.id, { skillMd: `\uFEFF${content.replaceAll("\n", "\r\n")}` })).toMatchObject({
      allowed: true,
      warnings: ["open flags: 1"],
    });
    const refused = [check(skill.id, { skillMd: "" }), check(skill.id, { maxSecurityLevel: "low" }), check(NO_ID)];
    for (const decision of await Promise.all(refused)) expect(decision).toMatchObject({ decision: "refuse" });
    await skill.suspend();
    expect(await check(skill.id)).toMatchObject({ allowed: false, reasons: [expect.stringContaining("suspended")] });
  });

  test.each([
    ["refuse", () => Response.json({ valid: true, securityLevel: "MEDIUM" })],
    ["unavailable", () => Response.json({ error: "down" }, { status: 503 })],
    ["unavailable", () => new Response("<html>", { status: 404 })],
    ["unavailable", () => Response.json({ valid: "true" })],
  ])("it fails closed, and tells an outage from a verdict (%s)", async (decision, answer) => {
    const server = await serve(answer);
    onTestFinished(server.close);
    expect(await check(NO_ID, {}, server.url)).toMatchObject({ allowed: false, decision });
  });
});
