import type { BuildOptions } from "esbuild";

/** For the command of both packages. Each `import()` is a file of its own, so a run loads only what it needs. */
export const CLI_BUNDLE = {
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "node",
  target: "node20.0",
  mainFields: ["module", "main"],
  logLevel: "warning",
  // Bundled CommonJS libraries require Node's built-in modules.
  banner: {
    js: 'import { createRequire as makeRequire } from "node:module"; const require = makeRequire(import.meta.url);',
  },
} satisfies BuildOptions;
