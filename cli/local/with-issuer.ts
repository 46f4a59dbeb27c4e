import { needFullPackage } from "../files/package-files.ts";
import { findServer, type Server } from "../remote/server.ts";
import { runningInstance } from "../state/instance-file.ts";
import { stateDir } from "../state/state-dir.ts";
import type { ServerOptions } from "../terminal/options.ts";
import { warn } from "../terminal/print.ts";
import { fromEnvironment } from "./local-settings.ts";

/** With no server named or running, this runs the same Worker on the local state for the length of `work`. */
export async function withIssuer<T>(options: ServerOptions, work: (server: Server) => Promise<T>): Promise<T> {
  if (options.server || (await runningInstance(stateDir()))) return work(await findServer(options));

  needFullPackage("a local issuer", "name one with --server");
  warn(`No server is named or running, so a local issuer is used, with its keys in ${stateDir()}.`);
  return withBriefInstance({ token: options.token }, work);
}

export async function withBriefInstance<T>(
  { token, overrides }: { token?: string; overrides?: Record<string, string> },
  work: (server: Server) => Promise<T>,
): Promise<T> {
  const { port, chainPort, settings } = fromEnvironment();
  const { startInstance } = await import("./instance.ts");
  const instance = await startInstance({
    dir: stateDir(),
    port: 0,
    chainPort: 0,
    // Any free ports will do, but the trust root names those on which `proofmark dev` would serve this state.
    settings: {
      PUBLIC_URL: `http://localhost:${port}`,
      PUBLIC_RPC_URL: `http://127.0.0.1:${chainPort}`,
      ...settings,
      ...overrides,
    },
    log: () => {},
  });
  try {
    return await work({ url: instance.url, token: token ?? instance.adminToken, stateDir: stateDir() });
  } finally {
    await instance.stop();
  }
}
