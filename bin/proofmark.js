#!/usr/bin/env node
// Miniflare and wrangler need Node 22.19. On an older one, this runs the CLI on the `node` package's binary.
import { spawn } from "node:child_process";
import { existsSync } from "node:fs";
import module, { createRequire } from "node:module";
import { constants } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { stopWithParentUnderNpm } from "./stop-with-parent.js";

// A command starts faster when its code is compiled only once.
module.enableCompileCache?.();

const main = new URL("../dist/cli/main.js", import.meta.url);
const [major = 0, minor = 0] = process.versions.node.split(".").map(Number);

stopWithParentUnderNpm();

if (!existsSync(main)) fail("it is not built; run `npm run build` in its folder");
else if (major > 22 || (major === 22 && minor >= 19)) await import(main.href);
else runOnBundledNode();

function runOnBundledNode() {
  const folder = dirname(createRequire(import.meta.url).resolve("node/package.json"));
  const node = join(folder, "bin", process.platform === "win32" ? "node.exe" : "node");
  if (!existsSync(node)) return fail("use Node 22.19 or later, or allow the `node` package's install script");

  // The IPC channel closes if this process is killed, which tells the child to stop too.
  const child = spawn(node, [fileURLToPath(main), ...process.argv.slice(2)], { stdio: [0, 1, 2, "ipc"] });
  for (const signal of /** @type {const} */ (["SIGINT", "SIGTERM", "SIGHUP"])) {
    process.on(signal, () => child.kill(signal));
  }
  child.on("exit", (code, signal) => process.exit(signal ? 128 + constants.signals[signal] : code));
}

/** @param {string} advice */
function fail(advice) {
  console.error(`proofmark cannot start: ${advice}.`);
  process.exitCode = 2;
}
