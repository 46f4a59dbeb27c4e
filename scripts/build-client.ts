import { execFileSync } from "node:child_process";
import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { build } from "esbuild";

const OUT_DIR = "shared/client/dist";

rmSync(OUT_DIR, { recursive: true, force: true });
for (const [format, outfile] of [
  ["esm", "index.js"],
  ["cjs", "index.cjs"],
] as const) {
  await build({
    entryPoints: ["shared/client/index.ts"],
    outfile: `${OUT_DIR}/${outfile}`,
    bundle: true,
    format,
    target: "es2022",
    logLevel: "warning",
  });
}
execFileSync("tsc", ["-p", "shared/client"], { stdio: "inherit", shell: process.platform === "win32" });
for (const name of readdirSync(OUT_DIR).filter((file) => file.endsWith(".d.ts"))) {
  const types = readFileSync(`${OUT_DIR}/${name}`, "utf8");
  writeFileSync(`${OUT_DIR}/${name}`, types.replaceAll('.ts"', '.js"'));
  writeFileSync(`${OUT_DIR}/${name.replace(/ts$/, "cts")}`, types.replaceAll('.ts"', '.cjs"'));
}
cpSync("LICENSE", `${OUT_DIR}/LICENSE`);
