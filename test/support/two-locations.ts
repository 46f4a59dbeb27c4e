import { readFileSync, rmSync } from "node:fs";
import { convertV4MiniflareOptions, Miniflare } from "miniflare";
import { afterAll, beforeAll } from "vitest";
import { startChain } from "../../cli/local/chain.ts";
import { localSettings, prepareChain } from "../../cli/local/instance.ts";
import { mailFolderWorker } from "../../cli/local/mail-folder.ts";
import { reapChildrenOnDeath } from "../../cli/local/reaper.ts";
import { workerOptions } from "../../cli/local/worker-options.ts";
import { createLocalState, readLocalState } from "../../cli/state/local-state.ts";
import { TestIssuer } from "./issuer.ts";
import { reservePort } from "./ports.ts";
import { startRpcProxy } from "./stand-ins/rpc-proxy.ts";
import { TestWeb } from "./stand-ins/web.ts";

const entry = readFileSync(new URL("./control-entry.js", import.meta.url), "utf8");

/** Two Workers over one chain, KV and set of Durable Objects. Each has its own memory, cache and clock. */
export function useTwoLocations(changes = {}) {
  const [near, far, web] = [new TestIssuer(), new TestIssuer(), new TestWeb()];
  let chain;
  let miniflare;

  beforeAll(async () => {
    const { dir } = near;
    const url = "https://issuer.example";
    await web.start();
    createLocalState(dir, url);
    reapChildrenOnDeath();
    chain = await startChain({ dir, port: await reservePort() });
    const contracts = await prepareChain(chain, dir);
    const state = readLocalState(dir);
    const rpc = await startRpcProxy(chain.url);
    Object.assign(near, { chain, contracts, rpc });
    const { adminToken } = state;
    const settings = {
      ...localSettings({ url, chain, contracts, state }),
      ADMIN_TOKEN: adminToken,
      DOH_URL: web.dohUrl,
      RPC_URLS: rpc.url,
      ...changes,
    };

    const first = workerOptions({ entry, settings });
    const objects = Object.entries(first.durableObjects).map(([name, object]) => [
      name,
      { ...object, scriptName: first.name },
    ]);
    const second = {
      ...first,
      name: "far",
      assets: undefined,
      durableObjects: Object.fromEntries(objects),
      unsafeDirectSockets: [{ host: "127.0.0.1" }],
    };
    const workers = [first, second, mailFolderWorker({ dir, log() {} })];
    miniflare = new Miniflare(
      convertV4MiniflareOptions({ host: "127.0.0.1", port: 0, cf: false, telemetry: { enabled: false }, workers }),
    );
    Object.assign(near, { adminToken, url: (await miniflare.ready).origin });
    Object.assign(far, { adminToken, url: (await miniflare.unsafeGetDirectURL("far")).origin });
    await Promise.all([near.control("setWeb", web.url), far.control("setLocation", "far")]);
  });

  afterAll(async () => {
    await miniflare?.dispose();
    await chain?.stop();
    web.close();
    near.rpc?.close();
    for (const { dir } of [near, far]) rmSync(dir, { recursive: true, force: true });
  });
  return { near, far, web };
}
