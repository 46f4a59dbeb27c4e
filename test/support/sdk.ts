import { execFile } from "node:child_process";
import { cpSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { afterAll, beforeAll } from "vitest";
import { tempDir } from "./issuer.ts";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const PACKED_FROM = ["shared", "scripts", "package.json", "tsconfig.base.json", "LICENSE"];
const STRICT = ["--strict", "--noUncheckedIndexedAccess", "--exactOptionalPropertyTypes", "--target", "es2022"];

const run = (command, args, options) =>
  promisify(execFile)(command, args, options).catch((error) => {
    throw new Error(`${error.message}${error.stdout}`);
  });

/** A project that has installed proofmark-client from its tarball, for one test file. `exports` is the package. */
export function useSdk() {
  const root = tempDir();
  const dir = join(root, "consumer");
  const sdk = {
    dir,
    packageDir: join(dir, "node_modules/proofmark-client"),
    save: (name, text) => writeFileSync(join(dir, name), text),
    /** Both return what was printed, and throw on a failure. */
    node: async (name, env) =>
      (await run(process.execPath, [name], { cwd: dir, env: { ...process.env, ...env } })).stdout,
    compile: async (...args) =>
      (await run(join(ROOT, "node_modules/.bin/tsc"), [...STRICT, ...args], { cwd: dir })).stdout,
  };

  beforeAll(async () => {
    // Packing rebuilds dist/, so files that run side by side each pack a copy.
    const source = join(root, "source");
    for (const path of PACKED_FROM) cpSync(join(ROOT, path), join(source, path), { recursive: true });
    symlinkSync(join(ROOT, "node_modules"), join(source, "node_modules"));
    const { stdout } = await run("npm", ["pack", "--silent", "./shared/client"], { cwd: source });

    mkdirSync(dir);
    sdk.save("package.json", '{ "type": "module" }');
    await run("npm", ["install", "--offline", "--no-audit", "--no-fund", join(source, stdout.trim())], { cwd: dir });
    sdk.exports = await import(pathToFileURL(join(sdk.packageDir, "dist/index.js")).href);
  });
  afterAll(() => rmSync(root, { recursive: true, force: true }));
  return sdk;
}
