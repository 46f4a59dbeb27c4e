import { readdirSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

const repoRoot = fileURLToPath(new URL("../..", import.meta.url));
const vectorsDir = resolve(repoRoot, process.env.VECTORS_DIR || "../shared/vectors");

export const readVector = (...path) => readFileSync(join(vectorsDir, ...path));

/** The JSON files under a folder of the public vectors, which are not part of the project. */
export function vectorNames(folder) {
  const names = readdirSync(join(vectorsDir, folder), { recursive: true }).filter((name) => name.endsWith(".json"));
  if (names.length === 0) throw new Error(`there are no vectors in ${join(vectorsDir, folder)}`);
  return names.sort();
}
