import { rmSync } from "node:fs";
import { join } from "node:path";
import { convertV4MiniflareOptions, Miniflare, type V4WorkerOptions } from "miniflare";
import { mailFolderWorker } from "./mail-folder.ts";

const STOP_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

export interface LocalWorker {
  url: string;
  stop(): Promise<void>;
}

export async function startWorker(options: {
  dir: string;
  port: number;
  worker: V4WorkerOptions;
  log(line: string): void;
}): Promise<LocalWorker> {
  const storage = join(options.dir, "worker");
  // Cached readings may be of blocks that the chain has lost since.
  rmSync(join(storage, "cache"), { recursive: true, force: true });

  const ourListeners = STOP_SIGNALS.flatMap((signal) => process.listeners(signal));
  const miniflare = new Miniflare(
    convertV4MiniflareOptions({
      host: "127.0.0.1",
      port: options.port,
      cf: false,
      telemetry: { enabled: false },
      resourcePersistencePath: storage,
      handleStructuredLogs({ message }) {
        // workerd marks its own harmless notices this way.
        if (!message.startsWith("NOSENTRY")) options.log(message);
      },
      workers: [options.worker, mailFolderWorker(options)],
    }),
  );
  // Miniflare's own handlers exit at once, before the chain is saved.
  for (const signal of STOP_SIGNALS) {
    for (const listener of process.listeners(signal)) {
      if (!ourListeners.includes(listener)) process.off(signal, listener);
    }
  }

  try {
    return { url: (await miniflare.ready).origin, stop: () => miniflare.dispose() };
  } catch (error) {
    await miniflare.dispose().catch(() => {});
    throw error;
  }
}
