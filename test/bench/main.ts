// npm run bench [-- --quick] [-- --json] [-- --only badges,json,writes,cold,scaling,sizes,startup,memory,command,
//   tail,records,queue,audit,restore]
import { cpus } from "node:os";
import { parseArgs } from "node:util";
import { audit, fillLog } from "./audit.ts";
import { writeQueue } from "./backlog.ts";
import { lightCommand } from "./command.ts";
import { coldRecords } from "./flood.ts";
import { cacheMemory, sizes, startUp } from "./footprint.ts";
import { longTail } from "./long-tail.ts";
import { backUp, restoreMemory } from "./restore.ts";
import { startRig } from "./rig.ts";
import { scaling } from "./scaling.ts";
import { seedAgents } from "./seed.ts";
import { badges, coldReads, publicJson, writes } from "./throughput.ts";

const { values: flags } = parseArgs({
  options: { quick: { type: "boolean" }, json: { type: "boolean" }, only: { type: "string" } },
});
const wanted = (part) => (flags.only ? flags.only.split(",").includes(part) : !flags.quick || part === "badges");
const pace = flags.quick ? { rounds: 9, ms: 250 } : { rounds: 15, ms: 400 };
console.log(
  `${cpus().length} × ${cpus()[0].model}, Node ${process.version}. Medians of ${pace.rounds} interleaved rounds, with their range.`,
);

let badge;
const rig = await startRig();
try {
  if (wanted("badges")) badge = await badges(rig, pace);
  if (wanted("cold")) await coldReads(rig);
  const agents = (wanted("json") || wanted("writes")) && (await seedAgents(rig));
  if (wanted("json")) await publicJson(rig, agents, pace);
  if (wanted("writes")) await writes(rig, agents, pace);
} finally {
  await rig.stop();
}
if (wanted("scaling")) await scaling(pace);
if (wanted("tail")) await longTail();
if (wanted("records")) await withRig({ controlled: true }, async (own) => coldRecords(own, await seedAgents(own)));
if (wanted("queue")) await writeQueue(pace);
if (wanted("audit") || wanted("restore")) await withRig({}, largeLog);
if (wanted("sizes")) sizes();
if (wanted("startup")) startUp();
if (wanted("memory")) await cacheMemory();
if (wanted("command")) lightCommand(pace);
if (flags.json) console.log(JSON.stringify({ badge }));

async function withRig(options, work) {
  const own = await startRig(options);
  await work(own).finally(own.stop);
}

async function largeLog(own) {
  const { envelope } = await seedAgents(own);
  const first = await fillLog(own, envelope, { from: 0, to: 10_000 });
  const small = wanted("restore") && (await backUp(own, "small"));
  const rest = await fillLog(own, envelope, { from: 10_000, to: 100_000 });
  if (wanted("audit")) await audit(own, [...first, ...rest]);
  if (small) await restoreMemory(own, { small, large: await backUp(own, "large") });
}
