import { rmSync } from "node:fs";
import { build } from "esbuild";
import { buildSite } from "./build-site.ts";
import { CLI_BUNDLE } from "./cli-bundle.ts";
import { compileContracts } from "./compile-contracts.ts";

for (const folder of ["worker", "site", "cli"]) rmSync(`dist/${folder}`, { recursive: true, force: true });

await Promise.all([
  build({
    bundle: true,
    splitting: true,
    format: "esm",
    target: "es2024",
    logLevel: "warning",
    entryPoints: ["functions/index.ts"],
    outdir: "dist/worker",
    conditions: ["workerd"],
    loader: { ".md": "text" },
    external: ["cloudflare:*"],
    minifySyntax: true,
    minifyWhitespace: true,
  }),
  build({ ...CLI_BUNDLE, entryPoints: ["cli/main.ts", "cli/run.ts"], outdir: "dist/cli", external: ["miniflare"] }),
  buildSite(),
]);
compileContracts();
