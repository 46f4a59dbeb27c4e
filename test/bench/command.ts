import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { filesLoadedBy } from "../support/loaded-files.ts";
import { printFigure, printRatio } from "./report.ts";

const LINES = ["--help", "accounts list", "verify shop.example", "skill verify .", "skill check ."];
const bytesOf = (paths) => paths.reduce((sum, path) => sum + statSync(path).size, 0);

/** proofmark-cli, packed and installed as a user has it. */
export function lightCommand({ rounds }) {
  const dir = mkdtempSync(join(tmpdir(), "proofmark-bench-"));
  const npm = (args, cwd) => execFileSync("npm", [...args, "--silent"], { cwd, encoding: "utf8" }).trim();
  const tarball = npm(["pack", "./cli", "--pack-destination", dir]);
  writeFileSync(join(dir, "package.json"), "{}");
  const installMs = timed(() => npm(["install", "--ignore-scripts", "--offline", "--no-audit", `./${tarball}`], dir));
  const installed = join(dir, "node_modules/proofmark-cli");
  const bin = join(installed, "dist/cli/proofmark.js");
  console.log(`\nproofmark-cli, installed in ${Math.round(installMs)} ms`);
  const files = readdirSync(installed, { recursive: true }).map((path) => join(installed, path));
  printFigure("its files", bytesOf(files) / 1e6, { unit: " MB", atMost: 3 });

  writeFileSync(join(dir, "empty.js"), "");
  for (const node of [process.execPath, process.env.NODE_20].filter(Boolean)) {
    const run = (...args) => timed(() => spawnSync(node, args, { cwd: dir, env: {} }));
    const times = Array.from({ length: 2 * rounds }, () => [run(bin, "--help"), run("empty.js")]);
    const version = execFileSync(node, ["--version"], { encoding: "utf8" }).trim();
    const [help, empty] = [0, 1].map((side) => times.map((pair) => pair[side]));
    printRatio(`--help against an empty script, on ${version}`, help, empty, { atMost: 3 });
  }
  for (const line of LINES) {
    const loaded = filesLoadedBy([bin, ...line.split(" ")], { cwd: dir });
    console.log(`  ${line}: loads ${Math.round(bytesOf(loaded) / 1000)} KB in ${loaded.length} files`);
  }
  rmSync(dir, { recursive: true });
}

function timed(work) {
  const startedAt = performance.now();
  work();
  return performance.now() - startedAt;
}
