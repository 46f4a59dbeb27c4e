import { execFile, spawnSync } from "node:child_process";
import { cpSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { afterAll, beforeAll } from "vitest";
import { tempDir } from "./issuer.ts";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const PACKED_FROM = ["bin", "cli", "shared", "scripts", "package.json", "tsconfig.base.json", "LICENSE"];
const STRICT = ["--strict", "--noUncheckedIndexedAccess", "--exactOptionalPropertyTypes", "--target", "es2022"];

const run = (command, args, options) =>
  promisify(execFile)(command, args, options).catch((error) => {
    throw new Error(`${error.message}${error.stdout}`);
  });

/** Node 20, from NODE_20 or the PATH. Where there is none, this one; `.ci/run` sees to it that there is. */
export const OLDEST_NODE =
  process.env.NODE_20 ||
  (process.env.PATH.split(delimiter)
    .map((folder) => join(folder, "node"))
    .find((path) => spawnSync(path, ["--version"], { encoding: "utf8" }).stdout?.startsWith("v20.")) ??
    process.execPath);

/** For one test file: an empty project that has installed the package in `folder` from its tarball. */
export function usePacked(folder, name) {
  const root = tempDir();
  const dir = join(root, "consumer");
  const packed = { dir, packageDir: join(dir, "node_modules", name) };
  beforeAll(async () => {
    // Packing rebuilds dist/, so files that run side by side each pack a copy.
    const source = join(root, "source");
    const filter = (path) => !path.endsWith("/dist");
    for (const path of PACKED_FROM) cpSync(join(ROOT, path), join(source, path), { recursive: true, filter });
    symlinkSync(join(ROOT, "node_modules"), join(source, "node_modules"));
    packed.tarball = join(source, (await run("npm", ["pack", "--silent", folder], { cwd: source })).stdout.trim());

    mkdirSync(dir);
    writeFileSync(join(dir, "package.json"), '{ "type": "module" }');
    const flags = ["--ignore-scripts", "--offline", "--no-audit", "--no-fund"];
    await run("npm", ["install", ...flags, packed.tarball], { cwd: dir });
  });
  afterAll(() => rmSync(root, { recursive: true, force: true }));
  return packed;
}

/** A project with proofmark-client. `exports` is its main entry, and `verify` the other. */
export function useSdk() {
  const sdk = usePacked("./shared/client", "proofmark-client");
  const { dir, packageDir } = sdk;
  beforeAll(async () => {
    const load = (name) => import(pathToFileURL(join(packageDir, "dist", name)).href);
    Object.assign(sdk, { exports: await load("index.js"), verify: await load("verify.js") });
  });
  return Object.assign(sdk, {
    save: (name, text) => writeFileSync(join(dir, name), text),
    /** Both return what was printed, and throw on a failure. */
    node: async (name, env) => (await run(OLDEST_NODE, [name], { cwd: dir, env: { ...process.env, ...env } })).stdout,
    compile: async (...args) =>
      (await run(join(ROOT, "node_modules/.bin/tsc"), [...STRICT, ...args], { cwd: dir })).stdout,
  });
}
