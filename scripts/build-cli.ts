// The package proofmark-cli: the command, without what runs a Worker or a chain.
import { rmSync } from "node:fs";
import { build } from "esbuild";
import { writeLicenses } from "./bundled-licenses.ts";
import { CLI_BUNDLE } from "./cli-bundle.ts";

const OUT_DIR = "cli/dist";
/** `needFullPackage` stands before each `import()` of these. */
const LEFT_OUT = ["*/instance.ts", "*/run-deploy.ts"];

rmSync(OUT_DIR, { recursive: true, force: true });
const { metafile } = await build({
  ...CLI_BUNDLE,
  entryPoints: [{ in: "cli/light-main.ts", out: "proofmark" }],
  outdir: `${OUT_DIR}/cli`,
  external: LEFT_OUT,
  minify: true,
  metafile: true,
});
writeLicenses(OUT_DIR, metafile);
