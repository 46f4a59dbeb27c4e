import { execFileSync } from "node:child_process";
import { mkdtempSync } from "node:fs";
import { join } from "node:path";
import { claimStateDir } from "../../cli/state/instance-file.ts";
import { usageOf } from "./audit.ts";
import { printFigure } from "./report.ts";

const megabytes = ({ maxRSS }) => maxRSS / 1024;

/** As a local instance's, with its keys and its chain. */
export async function backUp({ dir, urls, state, chain }, name) {
  const instance = { url: urls.proofmark, adminToken: state.adminToken, chainPort: Number(new URL(chain.url).port) };
  const release = await claimStateDir(dir, instance);
  const file = join(dir, `${name}.backup`);
  return { file, peak: megabytes(await usageOf(["backup", file, "--json"], { STATE_DIR: dir }).finally(release)) };
}

/** Into a new state folder, so the command has the Worker and the chain as processes of its own. */
export async function restoreMemory({ dir }, { small, large }) {
  const [few, many] = [await restored(dir, small), await restored(dir, large)];
  console.log("\nPeak memory with 100,000 entries, against 10,000");
  const rows = {
    "backup, the command": [small.peak, large.peak],
    "restore, the command": [few.command, many.command],
    "restore, its workerd": [few.workerd, many.workerd],
  };
  for (const [what, [before, after]] of Object.entries(rows))
    printFigure(`${what}: ${Math.round(after)} MB against ${Math.round(before)} MB`, after / before, {
      unit: "×",
      atMost: 1.5,
    });
}

async function restored(dir, { file }) {
  const known = workerds();
  let workerd = 0;
  const sampling = setInterval(() => {
    for (const [pid, kilobytes] of workerds()) if (!known.has(pid)) workerd = Math.max(workerd, kilobytes / 1024);
  }, 100);
  const STATE_DIR = join(mkdtempSync(join(dir, "restored-")), "state");
  const usage = await usageOf(["restore", file, "--json"], { STATE_DIR }).finally(() => clearInterval(sampling));
  return { command: megabytes(usage), workerd };
}

/** The resident size of each that descends from this process. */
function workerds() {
  const rows = execFileSync("ps", ["-A", "-o", "pid=,ppid=,rss=,comm="], { encoding: "utf8" })
    .trim()
    .split("\n")
    .map((line) => line.trim().split(/\s+/));
  const ours = [
    String(process.pid),
    ...rows.filter(([, parent]) => parent === String(process.pid)).map(([pid]) => pid),
  ];
  return new Map(
    rows
      .filter(([, parent, , name]) => ours.includes(parent) && name.endsWith("workerd"))
      .map(([pid, , rss]) => [pid, Number(rss)]),
  );
}
