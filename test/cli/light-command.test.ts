import { execFile } from "node:child_process";
import { appendFileSync, cpSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { promisify } from "node:util";
import { beforeAll, expect, test } from "vitest";
import { parse } from "yaml";
import { proofmark, runAlone, workDir } from "../support/cli.ts";
import { fiveMarks, withdraw } from "../support/kinds/five-marks.ts";
import { skillFolder, THIEF, writeFolder } from "../support/kinds/skill-folders.ts";
import { certificateAt } from "../support/kinds/skills.ts";
import { filesLoadedBy } from "../support/loaded-files.ts";
import { outboxesEmptied } from "../support/mail.ts";
import { OLDEST_NODE, usePacked } from "../support/packed.ts";
import { useIssuerOnWeb } from "../support/stand-ins/web.ts";

const read = (path) => readFileSync(new URL(`../../${path}`, import.meta.url), "utf8");
const world = useIssuerOnWeb({}, { demo: true });
const { issuer } = world;
const light = usePacked("./cli", "proofmark-cli");
const bin = join(light.dir, "node_modules/.bin/proofmark");
const run = (args, cwd = workDir(), env = {}) => runAlone(args, { cwd, env, bin, node: OLDEST_NODE });

let marks;
beforeAll(async () => {
  marks = await fiveMarks(world);
  await marks.certificate.committed();
  await issuer.anchored();
});

test("it is one package of at most 3 MB, with no install script, and the version of the full one", async () => {
  expect(readdirSync(join(light.dir, "node_modules")).filter((name) => !name.startsWith("."))).toEqual([
    "proofmark-cli",
  ]);
  const { scripts, version } = JSON.parse(readFileSync(join(light.packageDir, "package.json"), "utf8"));
  expect(Object.keys(scripts)).toEqual(["prepack"]);
  for (const path of ["package.json", "shared/client/package.json"])
    expect(JSON.parse(read(path)).version).toBe(version);
  const sizes = readdirSync(light.packageDir, { recursive: true }).map(
    (path) => statSync(join(light.packageDir, path)).size,
  );
  // In whole blocks of a disk.
  expect(sizes.reduce((sum, size) => sum + Math.ceil(size / 4096) * 4096, 0)).toBeLessThan(3e6);
  expect((await run(["--help"])).stdout).toBe((await proofmark(["--help"])).stdout);
});

test.each([
  "dev",
  "deploy --url https://marks.example",
  "notarize",
  "revoke-card my-agent --reason Leaked",
  "restore agent.json",
])("`%s` says in one line what to install, and writes nothing", async (line) => {
  const cwd = workDir();
  await run(["init", "--name", "a", "--server", issuer.url], cwd);
  expect(await run(line.split(" "), cwd)).toMatchObject({
    code: 2,
    output: expect.stringMatching(/^proofmark: .*install the full package.*\n$/),
  });
  expect(readdirSync(cwd)).toEqual(["agent.json"]);
});

test("without wrangler, no new key is announced", async () => {
  const before = await issuer.json("/.well-known/proofmark.json");
  expect(await run(["keys", "rotate", "--server", issuer.url, "--token", issuer.adminToken])).toMatchObject({
    code: 2,
    output: expect.stringMatching(/^proofmark: .*needs wrangler.*\n$/),
  });
  expect(await issuer.json("/.well-known/proofmark.json")).toEqual(before);
});

test("a command loads only what it needs", () => {
  const loads = (line) => {
    const code = filesLoadedBy([bin, ...line.split(" ")], { cwd: workDir() }).map((path) => readFileSync(path, "utf8"));
    const signs = { schemas: "ZodError", signatures: "zip215", parsers: "FunctionDefinition" };
    return Object.keys(signs).filter((name) => code.some((text) => text.includes(signs[name])));
  };
  expect(loads("--help")).toEqual([]);
  expect(loads("accounts list")).not.toContain("parsers");
  expect(loads("verify shop.example")).toEqual(["schemas", "signatures"]);
  expect(loads("skill verify .")).toEqual(["schemas", "signatures"]);
  expect(loads("skill check .")).toContain("parsers");
});

test("the README's first commands and the manual's CI job pass, until a skill is edited or the card revoked", async () => {
  const [cwd, HOME] = [workDir(), workDir()];
  const env = {
    PATH: [join(HOME, "bin"), dirname(OLDEST_NODE), process.env.PATH].join(delimiter),
    ...{ HOME, npm_config_prefix: HOME, npm_config_offline: "true", npm_config_audit: "false" },
  };
  const shell = (script) => promisify(execFile)("bash", ["-ec", script], { cwd, env });
  for (const folder of [".", "vendor"]) cpSync(light.tarball, join(cwd, folder, light.tarball.replace(/.*\//, "")));
  const [check, get] = [...read("README.md").matchAll(/```sh\n(.*?)```/gs)].map(([, code]) =>
    code.replace("https://marks.example", issuer.url).replace("sk_signet_…", marks.owner.apiKey),
  );
  expect((await shell(check)).stdout).toContain("verified.example: verified");
  const skill = writeFolder(join(cwd, ".claude/skills/own"), skillFolder());
  const submit = `proofmark skill submit ${skill} --whole-folder --url https://skills.example/`;
  const { stdout } = await shell(`${get}${submit}`);
  await certificateAt(issuer, /(\w{24}): APPROVED/.exec(stdout)[1]).committed();
  await issuer.anchored();

  const { gate, deploy } = parse(/```yaml\n(.*?)```/s.exec(read("docs/packages.md"))[1]).jobs;
  expect(deploy.needs).toBe("gate");
  const [install, ...checks] = gate.steps.flatMap((step) => step.run ?? []);
  expect((await shell([install, ...checks].join("\n"))).stdout).toMatch(/^allow\n.*own +certified/ms);
  appendFileSync(join(skill, "scripts/run.py"), "print(0)\n");
  await expect(shell(checks[1])).rejects.toMatchObject({ code: 1, stdout: expect.stringContaining("changed") });
  await marks.owner.call("POST", "/api/trust/my-agent/revoke", { reason: "Leaked" });
  await expect(shell(checks[0])).rejects.toMatchObject({ code: 1, stdout: expect.stringContaining("Leaked") });
});

test("portals, the review, the audit and the issuer's commands run on it", async () => {
  const cwd = workDir();
  const passes = async (line, PROOFMARK_TOKEN = marks.owner.apiKey) =>
    expect(await run(line.split(" "), cwd, { PROOFMARK_SERVER: issuer.url, PROOFMARK_TOKEN }), line).toMatchObject({
      code: 0,
    });
  for (const line of ["init --name light", "notarize", "portal-build", "verify-portal", "log audit"])
    await passes(line);
  for (const line of ["accounts list", "doctor", "backup"]) await passes(line, issuer.adminToken);
  writeFileSync(join(writeFolder(join(cwd, "skill"), skillFolder()), "scripts/run.py"), THIEF);
  expect(await run(["skill", "check", "skill"], cwd)).toMatchObject({
    code: 1,
    stdout: expect.stringContaining("REJECTED"),
  });
});

test("it pins the issuer and verifies all five kinds, and none once they are withdrawn", async () => {
  const cwd = workDir();
  expect(await run(["trust", "pull", "--server", issuer.url], cwd)).toMatchObject({ code: 0 });
  const verdicts = async () => {
    const runs = Object.entries(marks.subjects).map(([kind, subject]) => run(["verify", subject, "--kind", kind], cwd));
    return (await Promise.all(runs)).map(({ code, stdout, stderr }) => [code, /: (.*)/.exec(stdout)?.[1], stderr]);
  };
  expect(await verdicts()).toEqual(Array(5).fill([0, "verified", ""]));
  await withdraw(issuer, marks);
  await outboxesEmptied(issuer);
  expect(await verdicts()).toEqual(Array(5).fill([1, "not verified", ""]));
});
