import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { newAccount } from "../support/account.ts";
import { expectAccessible, useBrowser } from "../support/browser.ts";
import { workDir } from "../support/cli.ts";
import { DAY } from "../support/issuer.ts";
import { skillFolder, submittedFolder, writeFolder } from "../support/kinds/skill-folders.ts";
import { CERTIFICATES, certificateAt, HARMFUL, NO_ID, newWallet, skillMd, submitted } from "../support/kinds/skills.ts";
import { serveLies } from "../support/stand-ins/liar.ts";
import { useIssuerOnWeb } from "../support/stand-ins/web.ts";

const DARK_PHONE = { colorScheme: "dark", viewport: { width: 360, height: 740 } };

const { issuer, web } = useIssuerOnWeb({ GITHUB_RAW_URL: "https://raw.example" }, { demo: true });
const { samePage } = useBrowser();
let account;
let demo;
beforeAll(async () => {
  account = await newAccount(issuer);
  demo = certificateAt(issuer, (await issuer.json(CERTIFICATES)).certificates[0].id);
});

const shows = (page, text) => expect.poll(() => page.locator("main").innerText()).toContain(text);
async function expectPage(id, texts, { at = issuer.url, ...options } = {}) {
  const page = await samePage(options);
  await page.goto(`${at}/verify/?certificate=${id}`);
  for (const text of texts) await shows(page, text);
  await expectAccessible(page);
  return { page, approves: (await page.locator(".verdict.yes").count()) > 0 };
}

test("the demo certificate is our own /skill.md, whose command finds it", async () => {
  const text = await (await issuer.fetch("/skill.md")).text();
  expect(text).not.toMatch(/\{\{|soulbyte/i);
  expect((await issuer.json("/api/v1/public/agent-guide")).guide).toBe(text);
  const cwd = workDir();
  writeFileSync(join(cwd, "SKILL.md"), `\uFEFF${text.replaceAll("\n", "\r\n")}`);
  const sourceHash = String(execFileSync("sh", ["-c", `${/^HASH=.*/m.exec(text)}; printf $HASH`], { cwd }));
  expect(await demo.verify()).toMatchObject({ valid: true, securityLevel: "CLEAR", sourceHash });
});

test.each([{}, DARK_PHONE])("the demo's page says who sat, and what that is worth (%j)", async (options) => {
  await demo.committed();
  await issuer.anchored();
  const texts = ["is certified", "Demo publisher", "declarations", "screen, not a guarantee", "confirmed the evidence"];
  expect((await expectPage(demo.id, texts, options)).approves).toBe(true);
});

test("a visitor compares a link and a file, and raises a flag", async () => {
  const content = skillMd();
  web.addSite("raw.example").pages["/o/r/main/SKILL.md"] = content;
  web.sites.get("raw.example").pages["/o/r/old/SKILL.md"] = "Another file";
  const skill = await submitted(issuer, account, content, { url: "https://github.com/o/r/blob/old/SKILL.md" });
  const { page } = await expectPage(skill.id, ["is not the one that was reviewed"]);
  for (const [branch, text] of [
    ["main", "Match: "],
    ["gone", "HTTP 404"],
  ]) {
    await page.getByLabel("A link to it on GitHub").fill(`https://github.com/o/r/blob/${branch}/SKILL.md`);
    await page.getByRole("button", { name: "Compare" }).click();
    await shows(page, text);
  }
  for (const [copy, text] of [
    [content.replaceAll("\n", "\r\n"), "Match: "],
    [`${content}.`, "Mismatch: "],
  ]) {
    const file = { name: "SKILL.md", mimeType: "text/markdown", buffer: Buffer.from(copy) };
    await page.getByLabel("Or drop your SKILL.md").setInputFiles(file);
    await shows(page, text);
  }
  await page.getByText("Flag a problem").click();
  await page.getByLabel("What is wrong").fill("It misleads.");
  await page.getByLabel("Your wallet address").fill(newWallet());
  await page.getByRole("button", { name: "Flag it" }).click();
  await shows(page, "Your flag is open");
  await expectAccessible(page);
  await expectPage(skill.id, ["Open flags: 1"]);
});

test("a folder's page has its command, its files and their findings, and takes a dropped folder", async () => {
  const files = skillFolder({ "scripts/other.rb": "puts 1" });
  const skill = await submittedFolder(issuer, account, files, { distribute: true });
  const texts = [
    "its whole folder",
    `npx skills add ${issuer.url}/skills/${skill.id}`,
    "scripts/run.py",
    "medium: not-reviewed",
  ];
  await expectPage(skill.id, texts, DARK_PHONE);
  const { page } = await expectPage(skill.id, texts);
  const folder = writeFolder(join(workDir(), "copy"), { ...files, ".DS_Store": "" });
  await page.getByLabel("Or choose the folder").setInputFiles(folder);
  await shows(page, "Match: it is the folder");

  writeFolder(folder, { "scripts/run.py": "", "lib/new.py": "" });
  await page.locator(".file-drop").scrollIntoViewIfNeeded();
  const { x, y } = await page.locator(".file-drop").boundingBox();
  const devtools = await page.context().newCDPSession(page);
  for (const type of ["dragEnter", "dragOver", "drop"])
    await devtools.send("Input.dispatchDragEvent", {
      type,
      x: x + 5,
      y: y + 5,
      data: { items: [], files: [folder], dragOperationsMask: 1 },
    });
  await shows(page, "changed: scripts/run.py\nadded: lib/new.py");
  await expectAccessible(page);
});

test("no other state looks like approval, on its page or on its badge", async () => {
  const hostile = skillMd({ name: `<img src=x>${"W".repeat(150)}`, body: `<script>alert(1)</script> ${HARMFUL}` });
  const rejected = await submitted(issuer, account, hostile, { status: "REJECTED" });
  const old = await submitted(issuer, account, skillMd({ name: "tool", version: "1.0.0" }));
  const suspended = await submitted(issuer, account, skillMd({ name: "tool", version: "2.0.0" }));
  await suspended.suspend();
  await issuer.anchored();
  for (const [id, ...texts] of [
    [rejected.id, "was rejected", "<script>alert(1)"],
    [old.id, "is deprecated", "2.0.0 has replaced it"],
    [suspended.id, "is suspended", "A reported problem was confirmed."],
    [NO_ID, "has no certificate"],
    ["nonsense", "is not valid"],
  ]) {
    expect((await expectPage(id, texts, DARK_PHONE)).approves).toBe(false);
    expect(await certificateAt(issuer, id).badge()).toMatch(/^<svg(?!.*(Certified|<img))/s);
  }

  const revive = (body) => Object.assign(body, { valid: true, status: "APPROVED" });
  const at = await serveLies(issuer, { edits: { [suspended.id]: revive, [rejected.id]: revive } });
  for (const { id } of [suspended, rejected])
    expect((await expectPage(id, ["is not verified"], { at })).approves).toBe(false);
});

test("the browser does not take a server's word for the file's hash", async () => {
  const swap = (body) => Object.assign(body, { sourceHash: "0".repeat(64) });
  const at = await serveLies(issuer, { edits: { [demo.id]: swap } });
  expect((await expectPage(demo.id, ["is not verified"], { at })).approves).toBe(false);
});

test.each([{}, DARK_PHONE])("/skills/ searches, and leads to a certificate (%j)", async (options) => {
  const page = await samePage(options);
  await page.goto(`${issuer.url}/skills/?q=%3Cnothing%3E`);
  await shows(page, "No certified skill has those words");
  await page.getByLabel("Name or description").fill("certificate");
  await page.getByRole("button", { name: "Search" }).click();
  await shows(page, "Demo publisher");
  await expectAccessible(page);
  await page.getByRole("link", { name: "check-skill-certificates" }).click();
  await shows(page, "is certified");
});

test("the monitor reads only our own /skill.md for the demo", async () => {
  web.fetched.length = 0;
  await issuer.advanceClock(DAY + 1);
  await expect
    .poll(async () => (await demo.get("/live-status")).monitoring)
    .toMatchObject({ source: { status: "MATCH" }, probes: [] });
  expect((await demo.verify()).url).toBe(`${issuer.url}/skill.md`);
  // That one is the source of the visitor's skill, above.
  expect(web.fetched.filter((url) => !url.endsWith("/o/r/old/SKILL.md"))).toEqual([]);
});
