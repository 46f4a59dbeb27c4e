import { type ChildProcess, spawn } from "node:child_process";
import { subscribe } from "node:diagnostics_channel";
import type { Socket } from "node:net";

// Reads "+pid" and "-pid" lines, and kills what is left when its input closes.
const REAPER_SCRIPT = `
const pids = new Set();
require("node:readline").createInterface({ input: process.stdin })
  .on("line", (line) => pids[line[0] === "+" ? "add" : "delete"](Number(line.slice(1))))
  .on("close", () => pids.forEach((pid) => { try { process.kill(pid, "SIGKILL"); } catch {} }));
`;

let started = false;

/** A killed process cannot stop its children, and anvil and workerd would keep their ports. This does it instead. */
export function reapChildrenOnDeath(): void {
  if (started) return;
  started = true;
  const reaper = spawn(process.execPath, ["--input-type=commonjs", "-e", REAPER_SCRIPT], {
    detached: true,
    stdio: ["pipe", "ignore", "ignore"],
    windowsHide: true,
  });
  reaper.unref();
  (reaper.stdin as Socket).on("error", () => {}).unref();

  // Miniflare does not expose its child, but Node announces every one.
  subscribe("child_process", (message) => {
    const child = (message as { process: ChildProcess }).process;
    child.once("spawn", () => reaper.stdin.write(`+${child.pid}\n`));
    child.once("exit", () => reaper.stdin.write(`-${child.pid}\n`));
  });
}
