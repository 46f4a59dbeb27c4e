import { rmSync } from "node:fs";
import { afterAll, beforeAll } from "vitest";
import { startChain } from "../../cli/local/chain.ts";
import { freePort } from "../../cli/local/ports.ts";
import { reapChildrenOnDeath } from "../../cli/local/reaper.ts";
import { tempDir } from "./issuer.ts";

/** A bare anvil for a test file. */
export function useChain() {
  const chain = {};
  const dir = tempDir();
  beforeAll(async () => {
    reapChildrenOnDeath();
    Object.assign(chain, await startChain({ dir, port: await freePort(0, "CHAIN_PORT") }));
  });
  afterAll(async () => {
    await chain.stop();
    rmSync(dir, { recursive: true, force: true });
  });
  return chain;
}
