import { unwatchFile, watchFile } from "node:fs";
import { privateKeyToAddress } from "viem/accounts";
import { messageOf } from "../../shared/errors.ts";
import { type Contracts, contractSettings, deployContracts } from "../chain/deploy-contracts.ts";
import type { Server } from "../remote/server.ts";
import { callServer } from "../remote/server.ts";
import { claimStateDir, runningInstance } from "../state/instance-file.ts";
import { workerSecretsOf } from "../state/issuer-keys.ts";
import {
  createLocalState,
  type LocalState,
  localStateFile,
  readLocalState,
  updateLocalState,
} from "../state/local-state.ts";
import { createStateDir } from "../state/state-dir.ts";
import { LOCAL_CHAIN_ID, type LocalChain, startChain } from "./chain.ts";
import { freePort } from "./ports.ts";
import { reapChildrenOnDeath } from "./reaper.ts";
import { startWorker } from "./worker.ts";
import { workerOptions } from "./worker-options.ts";

const TEN_THOUSAND_ETHER = `0x${(10n ** 22n).toString(16)}`;

export interface InstanceOptions {
  dir: string;
  port: number;
  chainPort: number;
  /** Worker settings that replace the local defaults. */
  settings: Record<string, string>;
  /** Makes the demo marks, on the first start. Returns their pages. */
  seedDemo?(issuer: Server): Promise<Record<string, string>>;
  /** The source of a module to wrap the Worker in. */
  entry?: string;
  log(line: string): void;
}

export interface Instance {
  url: string;
  adminToken: string;
  chain: LocalChain;
  contracts: Contracts;
  stop(): Promise<void>;
}

/** The chain, the contracts and the Worker, all on loopback and all kept in `dir`. */
export async function startInstance(options: InstanceOptions): Promise<Instance> {
  const undo: (() => unknown)[] = [];
  const stop = async () => {
    for (const step of undo.splice(0).reverse()) await step();
  };
  try {
    return { ...(await assemble(options, undo)), stop };
  } catch (error) {
    await stop();
    throw error;
  }
}

async function assemble(options: InstanceOptions, undo: (() => unknown)[]) {
  const { dir, entry, log } = options;
  const running = await runningInstance(dir);
  if (running) throw new Error(`an instance at ${running.url} is already using ${dir}; set STATE_DIR to run another`);
  const port = await freePort(options.port, "PORT");
  const url = `http://localhost:${port}`;
  createStateDir(dir);
  createLocalState(dir, options.settings.PUBLIC_URL ?? url);
  const state = readLocalState(dir);
  const adminToken = options.settings.ADMIN_TOKEN ?? state.adminToken;
  if (state.restoring && !options.settings.AWAIT_RESTORE)
    throw new Error(`a restore into ${dir} did not finish; run \`proofmark restore\` again`);
  const chainPort = await freePort(options.chainPort, "CHAIN_PORT");
  undo.push(await claimStateDir(dir, { url, adminToken, chainPort }));

  reapChildrenOnDeath();
  const chain = await startChain({ dir, port: chainPort });
  undo.push(chain.stop);
  const contracts = await prepareChain(chain, dir);

  const defaults = { ...localSettings({ url, chain, contracts, state }), ADMIN_TOKEN: adminToken };
  const start = (onPort: number, overrides: Record<string, string>) =>
    startWorker({
      dir,
      port: onPort,
      log,
      worker: workerOptions({ entry, settings: { ...defaults, ...options.settings, ...overrides } }),
    });

  if (options.seedDemo && !state.demoSeeded) {
    // On a private port, so that /health answers only once the demo is there.
    const seeding = await start(0, { RPC_URLS: chain.url, SKILL_PRICE: "", MODEL_VALIDATORS: "" });
    const demoPages = await options
      .seedDemo({ url: seeding.url, token: adminToken, stateDir: dir })
      .finally(seeding.stop);
    await chain.save();
    updateLocalState(dir, { demoSeeded: true, demoPages });
  }

  let { statementKeys } = state;
  let serving = start(port, {});
  undo.push(async () => (await serving.catch(() => null))?.stop());
  // Touches every Durable Object, which then takes up whatever a kill interrupted.
  const wake = async () => callServer({ url: (await serving).url, token: adminToken }, { path: "/api/admin/status" });
  await (state.restoring ? serving : wake());

  // `proofmark keys rotate` installs new keys by changing the state file.
  const restartWithNewKeys = async () => {
    const installed = readLocalState(dir).statementKeys;
    if (installed === statementKeys) return;
    statementKeys = installed;
    serving = serving.then((worker) => worker.stop()).then(() => start(port, { STATEMENT_KEYS: installed }));
    await wake();
  };
  watchFile(localStateFile(dir), { interval: 200 }, () => restartWithNewKeys().catch((error) => log(messageOf(error))));
  undo.push(() => unwatchFile(localStateFile(dir)));

  return { url, adminToken, chain, contracts };
}

export async function prepareChain(chain: LocalChain, dir: string): Promise<Contracts> {
  const state = readLocalState(dir);
  for (const key of [state.ownerKey, state.writerKey])
    await chain.call("anvil_setBalance", privateKeyToAddress(key), TEN_THOUSAND_ETHER);
  const contracts = await deployContracts(chain.url, state, (nonces) => updateLocalState(dir, { nonces }));
  await chain.save();
  return contracts;
}

export function localSettings({
  url,
  chain,
  contracts,
  state,
}: {
  url: string;
  chain: LocalChain;
  contracts: Contracts;
  state: LocalState;
}) {
  return {
    PUBLIC_URL: url,
    LOG_ORIGIN: state.logOrigin,
    CHAIN_ID: String(LOCAL_CHAIN_ID),
    RPC_URLS: chain.url,
    PUBLIC_RPC_URL: chain.url,
    ...contractSettings(contracts),
    ALLOW_LOCAL_FETCH: "true",
    FOLLOW_INTERVAL_SECONDS: "2",
    STUCK_AFTER_SECONDS: "5",
    WITNESS_INTERVAL_SECONDS: "1",
    ...workerSecretsOf(state),
  };
}
