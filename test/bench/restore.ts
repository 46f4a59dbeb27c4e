import { execFileSync } from "node:child_process";
import { mkdtempSync } from "node:fs";
import { join } from "node:path";
import { claimStateDir } from "../../cli/state/instance-file.ts";
import { usageOf } from "./audit.ts";
import { printFigure } from "./report.ts";

/** As a local instance's, with its keys and its chain. */
export async function backUp({ dir, urls, state, chain }, name) {
  const instance = { url: urls.proofmark, adminToken: state.adminToken, chainPort: Number(new URL(chain.url).port) };
  const release = await claimStateDir(dir, instance);
  const file = join(dir, `${name}.backup`);
  return { file, peak: (await peaksOf(["backup", file, "--json"], { STATE_DIR: dir }).finally(release)).command };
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

function restored(dir, { file }) {
  return peaksOf(["restore", file, "--json"], { STATE_DIR: join(mkdtempSync(join(dir, "restored-")), "state") });
}

/** In MB, by sampling: a process's own figure starts from its parent's. */
async function peaksOf(args, env) {
  const known = descendants();
  const peaks = { command: 0, workerd: 0 };
  const sampling = setInterval(() => {
    for (const [pid, { megabytes, line }] of descendants()) {
      const name = line.includes("workerd") ? "workerd" : line.includes("bin/proofmark.js") && "command";
      if (name && !known.has(pid)) peaks[name] = Math.max(peaks[name], megabytes);
    }
  }, 100);
  await usageOf(args, env).finally(() => clearInterval(sampling));
  return peaks;
}

function descendants() {
  const rows = execFileSync("ps", ["-A", "-ww", "-o", "pid=,ppid=,rss=,args="], { encoding: "utf8" })
    .trim()
    .split("\n")
    .map((line) => line.trim().split(/\s+/));
  const ours = [
    String(process.pid),
    ...rows.filter(([, parent]) => parent === String(process.pid)).map(([pid]) => pid),
  ];
  return new Map(
    rows
      .filter(([, parent]) => ours.includes(parent))
      .map(([pid, , rss, ...words]) => [pid, { megabytes: rss / 1024, line: words.join(" ") }]),
  );
}
