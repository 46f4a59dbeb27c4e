import { spawn } from "node:child_process";
import { once } from "node:events";
import { dirname, join } from "node:path";
import { Unavailable } from "../shared/unavailable.ts";
import { resolvePackage } from "./package-files.ts";

export async function putSecret({
  worker,
  name,
  value,
}: {
  worker: string;
  name: string;
  value: string;
}): Promise<void> {
  // `secret put` creates a Worker that does not exist; `secret list` fails instead.
  await wrangler(["secret", "list", "--name", worker], { quiet: true });
  await wrangler(["secret", "put", name, "--name", worker], { input: value });
}

/** Secrets go through standard input, where `ps` cannot see them. */
async function wrangler(args: string[], { input = "", quiet = false }): Promise<void> {
  const script = join(dirname(resolvePackage("wrangler/package.json")), "bin/wrangler.js");
  const child = spawn(process.execPath, [script, ...args], { stdio: ["pipe", quiet ? "ignore" : 2, 2] });
  child.stdin?.on("error", () => {}).end(input);
  const [code] = await once(child, "close");
  if (code !== 0) throw new Unavailable(`\`wrangler ${args.join(" ")}\` failed; fix that, then run this command again`);
}
