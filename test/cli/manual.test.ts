import { execFile } from "node:child_process";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { TelemetryRecorder } from "../../shared/client/telemetry-recorder.ts";
import { newAccount } from "../support/account.ts";
import { BIN, workDir } from "../support/cli.ts";
import { mcpServer, orderTools, stdioCommand } from "../support/kinds/mcp.ts";
import { skillFolder, writeFolder } from "../support/kinds/skill-folders.ts";
import { skillMd } from "../support/kinds/skills.ts";
import { reservePort } from "../support/ports.ts";
import { useIssuerOnWeb } from "../support/stand-ins/web.ts";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const PAGES = [
  "README.md",
  "shared/client/README.md",
  ...readdirSync(join(ROOT, "docs")).flatMap((name) => (name.endsWith(".md") ? `docs/${name}` : [])),
];
const read = (page) => readFileSync(join(ROOT, page), "utf8");
const blocksOf = (page) => [...read(page).matchAll(/```sh\n(.*?)```/gs)].map(([, code]) => code.trim());

const { issuer, web } = useIssuerOnWeb({}, { demo: true });
const ran = new Set();

/** The lines of the page's shell block that has `words`. */
function linesOf(page, words) {
  const block = blocksOf(page).find((code) => code.includes(words));
  ran.add(block);
  return block.split("\n");
}

/** A shell in an empty folder beside the running instance. A call fails when any of its lines does. */
function terminal(variables = {}) {
  const cwd = workDir();
  const prelude = `set -e; proofmark() { "${process.execPath}" "${BIN}" "$@"; }; npx() { "$@"; }`;
  const env = { PATH: process.env.PATH, STATE_DIR: issuer.dir, ...variables };
  const run = async (...lines) =>
    promisify(execFile)("bash", ["-c", [prelude, ...lines].join("\n")], { cwd, env }).then(
      ({ stdout }) => stdout,
      ({ message, stdout }) => Promise.reject(new Error(`${message}${stdout}`)),
    );
  return { run, cwd, env, save: (name, text) => writeFileSync(join(cwd, name), text) };
}

test("the README's badge is verified, and then grey", async () => {
  const lines = linesOf("README.md", "subscribe");
  const { run } = terminal();
  expect(await run(...lines.slice(0, -1))).toContain("/api/badge?domain=shop.example");
  expect(await issuer.badgeStatus("shop.example")).toBe("verified");
  await run(lines.at(-1));
  expect(await issuer.badgeStatus("shop.example")).toBe("unverified");
});

test("verifying", async () => {
  expect(await terminal().run(...linesOf("docs/verifying.md", "trust pull"))).toContain("verified.example");
});

test("earning a mark", async () => {
  const { apiKey } = await newAccount(issuer);
  web.addSite("earned.example");
  const [scan, key, add, verify] = linesOf("docs/earning.md", "domain scan").map((line) =>
    line.replace("shop.example", "earned.example").replace("sk_signet_…", apiKey),
  );
  const { run } = terminal();
  web.setRecords("_proofmark.earned.example", "TXT", [/proofmark-verification=\w+/.exec(await run(scan, key, add))[0]]);
  expect(await run(key, verify)).toContain("out of 100");
});

test("MCP servers", async () => {
  const { url } = await mcpServer();
  const at = (words) => linesOf("docs/mcp.md", words).map((line) => line.replace("https://mcp.shop.example/mcp", url));
  expect(await terminal().run(...at('"Orders"'), ...at("policy check"))).toContain("5, observed");
  const { run, save } = terminal();
  save("server.js", stdioCommand(2, orderTools()));
  expect(await run(...at("server.js").map((line) => line.replace("node ", "sh ")))).toContain("5, declared");
});

test("behavior scores and auditors", async () => {
  const { run, save, cwd } = terminal();
  expect(await run(...linesOf("docs/behavior.md", "licenses create"))).toMatch(/BTS(-\w{4}){4}/);

  const recorder = new TelemetryRecorder();
  recorder.record({ actionType: "reply" });
  const { payload, eventLog } = await recorder.flush();
  save("batch.json", JSON.stringify(payload));
  save("events.jsonl", eventLog);
  const [keygen, add, audit] = linesOf("docs/behavior.md", "keygen");
  const [publicKey] = /[\w+/]{43}=/.exec(await run(keygen));
  await run(add.replace("<key>", publicKey), audit);
  expect(JSON.parse(readFileSync(join(cwd, "batch.signed.json"), "utf8")).reportingMode).toBe("aegis-verified");
});

test("reputation", async () => {
  const [, register, ...rest] = linesOf("docs/reputation.md", "register/self");
  const { run, env } = terminal({ URL: issuer.url });
  const { sid, api_key } = JSON.parse(await run(register));
  Object.assign(env, { SID: sid, KEY: api_key });
  expect(await run(...rest)).toMatch(/"updated_scores".*"recommendation"/s);
  const [voiding] = linesOf("docs/reputation.md", "void-reports");
  const { operator } = (await issuer.request("GET", "/me", { token: api_key })).body;
  expect(await run(voiding.replace("ACCOUNT_ID", operator.id))).toContain("Agents with new scores");
});

test("skill certificates", async () => {
  const [check, submit, status, verify] = linesOf("docs/skills.md", "skill check");
  const { run, save } = terminal();
  save("SKILL.md", skillMd());
  const [id] = /\b[0-9a-f]{24}\b/.exec(await run(check, submit));
  await issuer.anchored();
  expect(await run(status.replace("ID", id), verify)).toContain("APPROVED");
});

test("skill folders", async () => {
  const [check, submit, add, verify] = linesOf("docs/skill-folders.md", "skills add");
  const { run, cwd } = terminal({ HOME: workDir(), DISABLE_TELEMETRY: "1", DO_NOT_TRACK: "1" });
  writeFolder(join(cwd, "weather"), skillFolder({ "é 1.txt": "", Z: "" }));
  const [id] = /\b[0-9a-f]{24}\b/.exec(await run(check, submit));
  await issuer.anchored();
  const install = add.replace("https://marks.example/skills/ID", `${issuer.url}/skills/${id} -a codex -y`);
  await run(`skills() { "${process.execPath}" "${ROOT}/node_modules/skills/bin/cli.mjs" "$@"; }`, install);
  expect(await run(verify)).toMatch(/^\.agents\S+ +certified/);
  const { coverage } = await issuer.json(`/api/v1/public/certificates/${id}/verify`);
  expect(await run(...linesOf("docs/skill-folders.md", "sha256sum"))).toContain(coverage.folderHash);
});

test("takedowns", async () => {
  expect(await terminal().run(...linesOf("docs/takedowns.md", "--dry-run"))).toMatch(
    /would end: \d.*withdrawn: \d.*private files.*Lifted/s,
  );
});

test("the review's rates", async () => {
  const { run, save, cwd } = terminal();
  save("SKILL.md", skillMd());
  const [line] = linesOf("docs/skill-review.md", "skill-rates");
  const printed = await run(`cd "${ROOT}"`, line.replace("FOLDER", cwd));
  for (const set of ["files", "folders"]) {
    const [, rejected, all] = new RegExp(`harmful ${set}.*: (\\d+) of (\\d+)`).exec(printed);
    expect(read("docs/skill-review.md")).toContain(
      `| ${all} held-out harmful ${set}, model-labelled | Rejected | ${rejected} (`,
    );
  }
});

test("the deploy commands make a plan, and doctor passes a live instance", async () => {
  const { run, save, cwd } = terminal({ RPC: issuer.chain.url, PUBLIC_RPC: issuer.chain.url });
  save("funded.key", issuer.secrets.ownerKey);
  const [deploy, doctor] = linesOf("README.md", "deploy");
  // A public address would need public nodes.
  const local = `http://127.0.0.1:${await reservePort()}`;
  for (const line of [`${deploy} --dry-run`, ...linesOf("docs/deploying.md", "--dry-run")])
    expect(await run(line.replace("https://marks.example", local))).toContain(`Plan for ${local}`);
  expect(readdirSync(cwd)).toEqual(["funded.key"]);
  web.addSite("raw.githubusercontent.com").pages["/github/gitignore/HEAD/README.md"] = "A file";
  web.addSite("api.github.com").pages["/repos/github/gitignore/git/trees/HEAD:Global"] = "{}";
  await run(doctor.replace("https://marks.example", `${issuer.url} --token ${issuer.adminToken}`));
});

test("failed tasks", async () => {
  const [list, retry, drop] = linesOf("docs/deploying.md", "failures --retry");
  const [id] = /\d+$/.exec(drop);
  const row = `INSERT INTO outbox (id, receiver, lane, task, error, remedy) VALUES (?, 'mail', 'mail:a', '{"type":"mail","sealed":"AAAA"}', 'It bounced', 'Mend it')`;
  await issuer.control("sql", "ACCOUNTS", "DELETE FROM outbox WHERE id = ?", Number(id));
  await issuer.control("sql", "ACCOUNTS", row, Number(id));
  expect(await terminal().run(list, drop, retry)).toMatch(/It bounced.*Mend it/s);
  expect((await issuer.admin("GET", "/failures")).body.failures).toEqual([]);
});

test("key rotation, backup and restore", async () => {
  const { run } = terminal({ PORT: await reservePort(), CHAIN_PORT: await reservePort() });
  await run(...linesOf("docs/deploying.md", "keys rotate"));
  expect(await run(...linesOf("docs/backup.md", "monday.backup"))).toContain("the successor of");
});

test("no shell block is left out", () => {
  // npm's scripts are what runs this test. card-quickstart.test.ts has the cards, deploy.test.ts a second Worker,
  // and light-command.test.ts the packed command.
  const others = PAGES.filter((page) => page !== "docs/cards.md").flatMap(blocksOf);
  expect(
    others.filter((block) => !ran.has(block) && !/^npm |deploy .*--name|^export PROOFMARK_SERVER/.test(block)),
  ).toEqual([]);
});

test.each(PAGES)("the links of %s lead somewhere", (page) => {
  const broken = [...read(page).matchAll(/\]\((?!https?:)([^)#\s]*)(?:#([^)]+))?\)/g)].filter(([, file, anchor]) => {
    const target = file ? join(dirname(page), file) : page;
    if (!existsSync(join(ROOT, target))) return true;
    const anchorOf = (title) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-");
    return anchor && ![...read(target).matchAll(/^#+ (.*)/gm)].some(([, title]) => anchorOf(title) === anchor);
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});
