import { spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { rmSync } from "node:fs";
import { text } from "node:stream/consumers";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";
import { tempDir } from "./issuer.ts";

export const BIN = fileURLToPath(new URL("../../bin/proofmark.js", import.meta.url));
const HOST = fileURLToPath(new URL("./command-host.js", import.meta.url));
const HANG_MS = 85_000;

/** An empty folder for one test. */
export function workDir() {
  const dir = tempDir();
  onTestFinished(() => rmSync(dir, { recursive: true, force: true }));
  return dir;
}

const environment = (changes) => ({
  ...process.env,
  ...{ PROOFMARK_SERVER: "", PROOFMARK_TOKEN: "", STATE_DIR: "", ADMIN_TOKEN: "", RPC_URLS: "" },
  ...changes,
});

/** The launcher in a process of its own, for tests of signals and of commands that keep running. */
export function spawnCli(args, { cwd, env, bin = BIN, node = process.execPath, ...options }) {
  return spawn(node, [bin, ...args], { cwd, env: environment(env), ...options });
}

/** Runs the built CLI to its end: `{code, stdout, stderr, output}`. Commands take turns, but for `dev`. */
export async function proofmark(args, { cwd = workDir(), env } = {}) {
  // `dev` leaves its signal handlers behind.
  return (args[0] === "dev" ? runAlone : runInHost)(args, { cwd, env });
}

export async function runAlone(args, options) {
  const child = spawnCli(args, options);
  const [stdout, stderr, [code]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, "close")]);
  return { code, stdout, stderr, output: stdout + stderr };
}

let host;
let lastTurn = Promise.resolve();

function runInHost(args, { cwd, env }) {
  const turn = lastTurn.then(async () => {
    if (!host?.connected || host.killed)
      host = spawn(process.execPath, [HOST], { stdio: ["ignore", "pipe", "pipe", "ipc"] });
    const end = randomUUID();
    // A command that hangs must not hold up the tests after its own.
    const watchdog = setTimeout(() => host.kill("SIGKILL"), HANG_MS);
    host.send({ args: args.map(String), cwd, env: environment(env), end });
    const [out, err] = await Promise.all([readUntil(host.stdout, end), readUntil(host.stderr, end)]);
    clearTimeout(watchdog);
    if (out.code === undefined) throw new Error(`proofmark ${args.join(" ")} crashed or hung: ${err.text}`);
    return { code: out.code, stdout: out.text, stderr: err.text, output: out.text + err.text };
  });
  lastTurn = turn.catch(() => {});
  return turn;
}

/** What was written before `end`, and the exit code after it. There is no code if the stream closed first. */
async function readUntil(stream, end) {
  let written = "";
  for await (const chunk of stream.setEncoding("utf8").iterator({ destroyOnReturn: false })) {
    written += chunk;
    const [text, code] = written.split(end);
    if (code?.includes("\n")) return { text, code: Number.parseInt(code, 10) };
  }
  return { text: written };
}
