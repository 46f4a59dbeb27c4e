import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";

const HOOK = `
import { writeSync } from "node:fs";
import { registerHooks } from "node:module";
registerHooks({ load: (url, context, next) => (writeSync(3, url + "\\n"), next(url, context)) });`;

/** The files of code that Node loads for these arguments. */
export function filesLoadedBy(args, { cwd }) {
  const { output } = spawnSync(
    process.execPath,
    ["--import", `data:text/javascript,${encodeURIComponent(HOOK)}`, ...args],
    {
      cwd,
      env: {},
      stdio: ["ignore", "ignore", "ignore", "pipe"],
      encoding: "utf8",
    },
  );
  return output[3].split("\n").flatMap((url) => (url.startsWith("file:") ? fileURLToPath(url) : []));
}
