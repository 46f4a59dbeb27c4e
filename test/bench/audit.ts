import { spawn } from "node:child_process";
import { createPrivateKey, sign, verify } from "node:crypto";
import { once } from "node:events";
import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { nativeKey } from "../../cli/marks/audit-shortcuts.ts";
import { canonicalBytes } from "../../shared/proof/canonical.ts";
import { signStatement } from "../../shared/proof/envelope.ts";
import { openStatementKeys } from "../../shared/proof/statement-keys.ts";
import { median } from "./load.ts";
import { printRatio } from "./report.ts";

/** One in this many is a domain's, which has an ML-DSA signature too. */
const DOMAIN_EVERY = 10;
const PKCS8_START = Buffer.from("302e020100300506032b657004220420", "hex");

/** Rightly signed copies of `envelope`, numbered from `from`. Returns each signature with its message. */
export async function fillLog(rig, envelope, { from, to }) {
  const keys = openStatementKeys(rig.state.statementKeys);
  const seed = Buffer.from(rig.state.statementKeys.split(":")[0], "hex");
  const key = createPrivateKey({ key: Buffer.concat([PKCS8_START, seed]), format: "der", type: "pkcs8" });
  const signers = { ...keys, Ed25519: { ...keys.Ed25519, sign: (message) => sign(null, message, key) } };
  const signed = [];
  for (let start = from; start < to; start += 500) {
    const envelopes = Array.from({ length: 500 }, (_, offset) => {
      const kind = (start + offset) % DOMAIN_EVERY ? "card" : "domain";
      return signStatement({ ...envelope.statement, kind, subject: `agent-${start + offset}` }, signers);
    });
    await rig.send("seeder", "/", { envelopes });
    for (const { statement, signatures } of envelopes)
      signed.push(...signatures.map(({ alg, sig }) => [alg, canonicalBytes(statement), Buffer.from(sig, "base64")]));
  }
  while ((await rig.call("/api/admin/status")).log.isArchiving) await sleep(200);
  return signed;
}

/** The whole command, its start included, by the processor time of all its threads. */
export async function audit(rig, signed) {
  const root = await rig.call("/.well-known/proofmark.json");
  writeFileSync(join(rig.dir, "proofmark.json"), JSON.stringify(root));
  const keys = Object.fromEntries(
    root.keys.map(({ alg, publicKey }) => [alg, nativeKey(alg, Buffer.from(publicKey, "base64"))]),
  );
  const { size } = (await rig.call("/api/admin/status")).log;
  const rates = { command: [], bare: [] };
  for (let round = 0; round < 5; round++) {
    rmSync(join(rig.dir, "audit.json"), { force: true });
    const before = process.cpuUsage();
    for (const [position, [alg, message, signature]] of signed.entries()) {
      if (!verify(null, message, keys[alg], signature)) throw new Error("not signed");
      // This process also passes the Worker's calls on to the chain.
      if (position % 5000 === 0) await sleep(0);
    }
    const { user, system } = process.cpuUsage(before);
    rates.bare.push(size / ((user + system) / 1e6));
    const { userCPUTime, systemCPUTime } = await usageOf([
      "log",
      "audit",
      "--full",
      "--json",
      "--trust-root",
      rig.dir,
      "--server",
      rig.urls.proofmark,
    ]);
    rates.command.push(size / ((userCPUTime + systemCPUTime) / 1e6));
  }
  const [command, bare] = [rates.command, rates.bare].map((each) => Math.round(median(each)));
  console.log(`\nlog audit of ${size} entries`);
  printRatio(
    `${command} a second of one core, against ${bare} for its signatures in node:crypto`,
    rates.command,
    rates.bare,
    { atLeast: 0.8 },
  );
}

/** Runs the command, and returns its `process.resourceUsage()`. */
export async function usageOf(args, env = {}) {
  const report =
    'import { writeSync } from "node:fs"; process.on("exit", () => writeSync(3, JSON.stringify(process.resourceUsage())))';
  const child = spawn(process.execPath, ["--import", `data:text/javascript,${report}`, "bin/proofmark.js", ...args], {
    env: { ...process.env, ...env },
    stdio: ["ignore", "pipe", "inherit", "pipe"],
  });
  const [output, usage, [code]] = await Promise.all([text(child.stdout), text(child.stdio[3]), once(child, "close")]);
  if (code !== 0) throw new Error(`proofmark ${args.join(" ")}: ${output}`);
  return JSON.parse(usage);
}
