import { spawn } from "node:child_process";
import { once } from "node:events";
import { rmSync } from "node:fs";
import { text } from "node:stream/consumers";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";
import { tempDir } from "./issuer.ts";

export const BIN = fileURLToPath(new URL("../../bin/proofmark.js", import.meta.url));

/** An empty folder for one test. */
export function workDir() {
  const dir = tempDir();
  onTestFinished(() => rmSync(dir, { recursive: true, force: true }));
  return dir;
}

export function spawnCli(args, { cwd, env, ...options }) {
  const clean = { PROOFMARK_SERVER: "", PROOFMARK_TOKEN: "", STATE_DIR: "", ADMIN_TOKEN: "", RPC_URLS: "" };
  return spawn(process.execPath, [BIN, ...args], { cwd, env: { ...process.env, ...clean, ...env }, ...options });
}

/** Runs the built CLI to its end: `{code, stdout, stderr, output}`. */
export async function proofmark(args, { cwd = workDir(), env } = {}) {
  const child = spawnCli(args, { cwd, env });
  const [stdout, stderr, [code]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, "close")]);
  return { code, stdout, stderr, output: stdout + stderr };
}
