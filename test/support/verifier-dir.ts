import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { proofmark, workDir } from "./cli.ts";
import { trustRootOf } from "./log.ts";

/** A visitor's folder for one test, with the issuer's trust root pinned in ./trust unless `pinned` is false. */
export async function verifierDir(issuer, { pinned = true } = {}) {
  const cwd = workDir();
  const dir = {
    path: cwd,
    run: (...args) => proofmark(args, { cwd }),
    /** The exit code beside the members of the printed JSON. */
    async json(...args) {
      const { code, stdout } = await dir.run(...args, "--json");
      return { code, ...JSON.parse(stdout) };
    },
    read: (name) => readFileSync(join(cwd, name), "utf8"),
    save(name, content) {
      mkdirSync(dirname(join(cwd, name)), { recursive: true });
      const isRaw = typeof content === "string" || content instanceof Uint8Array;
      writeFileSync(join(cwd, name), isRaw ? content : JSON.stringify(content));
      return name;
    },
  };
  if (pinned) dir.save("trust/proofmark.json", await trustRootOf(issuer));
  return dir;
}
