import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { Unavailable } from "../../shared/errors.ts";

export const resolvePackage = createRequire(import.meta.url).resolve;

/** This file, and the bundle of either package, lie two folders below their package.json. */
export function packagePath(...parts: string[]): string {
  return join(fileURLToPath(new URL("../..", import.meta.url)), ...parts);
}

export function packageManifest(): { name: string; version: string } {
  return JSON.parse(readFileSync(packagePath("package.json"), "utf8"));
}

export const isLightPackage = () => packageManifest().name === "proofmark-cli";

/** Before anything is changed. `instead` is what works without it. */
export function needFullPackage(what: string, instead?: string): void {
  if (!isLightPackage()) return;
  const install =
    "install the full package, with `npm ci` in Proofmark's repository or from the tarball that `npm pack` makes there";
  throw new Unavailable(`${what} is not in proofmark-cli: ${instead ? `${instead}, or ` : ""}${install}`);
}
