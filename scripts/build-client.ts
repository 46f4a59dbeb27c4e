import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { type BuildOptions, build } from "esbuild";
import { writeLicenses } from "./bundled-licenses.ts";

const OUT_DIR = "shared/client/dist";
const ENTRIES = ["index", "verify"];

rmSync(OUT_DIR, { recursive: true, force: true });
await bundle("cjs", ".cjs");
writeLicenses(OUT_DIR, await bundle("esm", ".js"));
writeTypes();

/** Returns what is in the verifier, the one file that has libraries in it. */
async function bundle(format: "esm" | "cjs", ending: string) {
  const common: BuildOptions = {
    outdir: OUT_DIR,
    outExtension: { ".js": ending },
    bundle: true,
    format,
    target: "es2022",
    logLevel: "warning",
  };
  await build({
    ...common,
    entryPoints: ENTRIES.map((name) => `shared/client/${name}.ts`),
    supported: { "dynamic-import": format === "esm" },
    plugins: [
      {
        name: "verifier apart",
        setup: ({ onResolve }) =>
          onResolve({ filter: /^\.\/verifier\.ts$/ }, () => ({ path: `./verifier${ending}`, external: true })),
      },
    ],
  });
  const { metafile } = await build({
    ...common,
    entryPoints: ["shared/client/verifier.ts"],
    minify: true,
    metafile: true,
    // Zod keeps its settings in a global, which the caller's copy reads too. Ours also tries no `new Function`, which a CSP reports.
    define: { "globalThis.__zod_globalConfig": JSON.stringify({ jitless: true }) },
  });
  return metafile;
}

/** Only the declarations that the entries lead to. Those of the verifier's inner parts would need its libraries. */
function writeTypes(): void {
  execFileSync("tsc", ["-p", "shared/client"], { stdio: "inherit", shell: process.platform === "win32" });
  const reached = new Set(ENTRIES.map((name) => join("client", name)));
  for (const name of reached) {
    const types = readFileSync(join(OUT_DIR, "all-types", `${name}.d.ts`), "utf8");
    for (const [, imported = ""] of types.matchAll(/"(\.[^"]*)\.ts"/g)) reached.add(join(dirname(name), imported));
    const file = join(OUT_DIR, "types", name);
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(`${file}.d.ts`, types.replaceAll('.ts"', '.js"'));
    writeFileSync(`${file}.d.cts`, types.replaceAll('.ts"', '.cjs"'));
  }
  rmSync(join(OUT_DIR, "all-types"), { recursive: true });
}
