import { spawn } from "node:child_process";
import { once } from "node:events";
import { dirname, join } from "node:path";
import { text } from "node:stream/consumers";
import { Unavailable } from "../../shared/errors.ts";
import { resolvePackage } from "../files/package-files.ts";

export async function putSecret({
  worker,
  name,
  value,
}: {
  worker: string;
  name: string;
  value: string;
}): Promise<void> {
  // `secret put` would create a Worker that does not exist.
  await wranglerJson(["secret", "list", "--name", worker, "--format", "json"]);
  await wrangler(["secret", "put", name, "--name", worker], value);
}

export async function wranglerJson(args: string[]): Promise<unknown> {
  // wrangler would copy what it prints, which can be a token, into its log file.
  const env = { ...process.env, WRANGLER_WRITE_LOGS: "false" };
  const child = spawn(process.execPath, [wranglerScript(), ...args], { env, stdio: ["ignore", "pipe", "pipe"] });
  const [output, errors, [code]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, "close")]);
  if (code === 0) return JSON.parse(output.slice(output.search(/^[[{]/m)));
  process.stderr.write(errors);
  throw new Unavailable(
    `\`wrangler ${args.slice(0, 2).join(" ")}\` failed; fix that, or log in with \`npx wrangler login\`, then run this command again`,
  );
}

/** A secret goes through standard input, where `ps` cannot see it. */
export async function wrangler(args: string[], input?: string): Promise<void> {
  const child = spawn(process.execPath, [wranglerScript(), ...args], {
    stdio: [input === undefined ? 0 : "pipe", 2, 2],
  });
  child.stdin?.on("error", () => {}).end(input);
  const [code] = await once(child, "close");
  if (code !== 0) throw new Unavailable(`\`wrangler ${args.join(" ")}\` failed; fix that, then run this command again`);
}

/** proofmark-cli brings none, and uses one that is installed beside it. */
export function wranglerScript(): string {
  try {
    return join(dirname(resolvePackage("wrangler/package.json")), "bin/wrangler.js");
  } catch {
    throw new Unavailable("this needs wrangler: install it beside this package, or install Proofmark's full package");
  }
}
