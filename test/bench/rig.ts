import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { convertV4MiniflareOptions, Miniflare } from "miniflare";
import { startChain } from "../../cli/local/chain.ts";
import { localSettings, prepareChain } from "../../cli/local/instance.ts";
import { mailFolderWorker } from "../../cli/local/mail-folder.ts";
import { freePort } from "../../cli/local/ports.ts";
import { reapChildrenOnDeath } from "../../cli/local/reaper.ts";
import { workerOptions } from "../../cli/local/worker-options.ts";
import { createLocalState, readLocalState } from "../../cli/state/local-state.ts";
import { startRpcProxy } from "../support/stand-ins/rpc-proxy.ts";

const PEERS = ["bare", "badgen", "badgeMaker", "cacheApi", "bareObject", "seeder", "coldFloor"];
const here = (path) => fileURLToPath(new URL(path, import.meta.url));

/**
 * The production bundle and its peers in one workerd, each behind a direct socket, on a real anvil.
 * With `controlled`, the bundle is wrapped as in the tests, which lets SQL be run in its objects.
 */
export async function startRig({ controlled = false, changes = {} } = {}) {
  reapChildrenOnDeath();
  const dir = mkdtempSync(join(tmpdir(), "proofmark-bench-"));
  createLocalState(dir, "http://localhost");
  const chain = await startChain({ dir, port: await freePort(0, "CHAIN_PORT") });
  const contracts = await prepareChain(chain, dir);
  const state = readLocalState(dir);
  const rpc = await startRpcProxy(chain.url);
  const settings = {
    ...localSettings({ url: "http://localhost", chain, contracts, state }),
    RPC_URLS: rpc.url,
    WITNESS_INTERVAL_SECONDS: "600",
    FOLLOW_INTERVAL_SECONDS: "15",
    ...changes,
  };

  // Static assets are routed by the platform, and no measured route serves one.
  const entry = controlled ? readFileSync(here("../support/control-entry.js"), "utf8") : undefined;
  const { assets: _, ...product } = workerOptions({ settings, entry });
  const { outputFiles } = await build({
    entryPoints: [here("./peers.js")],
    bundle: true,
    format: "esm",
    write: false,
    conditions: ["workerd"],
    external: ["cloudflare:*"],
    alias: { fs: here("./node-stand-in.js"), util: here("./node-stand-in.js") },
    logLevel: "error",
  });
  const objects = Object.fromEntries(
    Object.entries(product.durableObjects).map(([name, object]) => [name, { ...object, scriptName: product.name }]),
  );
  const peer = (name) => ({
    name,
    modules: true,
    script: outputFiles[0].text,
    compatibilityDate: product.compatibilityDate,
    bindings: { ...settings, PEER: name },
    ...(name === "bareObject" && { durableObjects: { ROWS: { className: "Rows", useSQLite: true } } }),
    ...(name === "seeder" && { durableObjects: objects }),
    kvNamespaces: product.kvNamespaces,
  });
  // The same Worker, in a data center that has heard of no write. `silent` has no heartbeat, and so reads the chain.
  const elsewhere = (name, bindings) => ({
    ...product,
    name,
    durableObjects: objects,
    bindings: { ...settings, ...bindings },
  });
  const others = [
    elsewhere("far", { LOG_ORIGIN: "far" }),
    elsewhere("silent", { LOG_ORIGIN: "silent", CHAIN_ID: "1" }),
  ];
  const workers = [product, ...others, ...PEERS.map(peer)].map((worker) => ({
    ...worker,
    unsafeDirectSockets: [{ host: "127.0.0.1", port: 0 }],
  }));
  const options = {
    host: "127.0.0.1",
    port: 0,
    cf: false,
    telemetry: { enabled: false },
    handleStructuredLogs: ({ message }) => message.startsWith("NOSENTRY") || console.error(message),
    resourcePersistencePath: join(dir, "worker"),
  };
  const miniflare = new Miniflare(
    convertV4MiniflareOptions({ ...options, workers: [...workers, mailFolderWorker({ dir, log() {} })] }),
  );
  const urls = Object.fromEntries(
    await Promise.all(workers.map(async ({ name }) => [name, (await miniflare.unsafeGetDirectURL(name)).origin])),
  );

  const send = async (name, path, body, token = state.adminToken) => {
    const response = await fetch(`${urls[name]}${path}`, {
      method: body ? "POST" : "GET",
      body: body && JSON.stringify(body),
      headers: { Authorization: `Bearer ${token}` },
    });
    if (!response.ok) throw new Error(`${path}: ${response.status} ${await response.text()}`);
    return response.json();
  };
  const stop = async () => {
    await miniflare.dispose();
    rpc.close();
    await chain.stop();
    rmSync(dir, { recursive: true, force: true });
  };
  return {
    dir,
    settings,
    urls,
    chain,
    contracts,
    state,
    rpc,
    send,
    stop,
    call: (...args) => send("proofmark", ...args),
  };
}
