import { needFullPackage } from "../files/package-files.ts";
import type { Instance } from "../local/instance.ts";
import { fromEnvironment, PASSED_ON } from "../local/local-settings.ts";
import type { CliKind, Welcome } from "../marks/kind.ts";
import { seedDemo } from "../marks/seed-demo.ts";
import { readLocalState } from "../state/local-state.ts";
import { stateDir } from "../state/state-dir.ts";
import type { Command } from "../terminal/command.ts";
import { print, table, warn } from "../terminal/print.ts";

export function defineDev(command: Command, kinds: readonly CliKind[]): void {
  command
    .example("dev --no-demo")
    .option("--no-demo", "start without the demo marks")
    .addHelpText(
      "after",
      `\nEnvironment: PORT (8787), CHAIN_PORT (8545), STATE_DIR (.proofmark), ${PASSED_ON.join(", ")}`,
    )
    .action((options: { demo: boolean }) => dev(options, kinds));
}

async function dev({ demo }: { demo: boolean }, kinds: readonly CliKind[]): Promise<void> {
  needFullPackage("`dev`");
  // Left in place: Ctrl-C arrives twice under npm, and the second must not cut the shutdown short.
  const stopRequested = new Promise<null>((resolve) => {
    for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => resolve(null));
  });
  const { port, chainPort, settings } = fromEnvironment();
  const { startInstance } = await import("../local/instance.ts");
  const instance = await startInstance({
    dir: stateDir(),
    port,
    chainPort,
    settings,
    seedDemo: demo ? (issuer) => seedDemo(issuer, kinds) : undefined,
    log: (message) => warn(...message.split("\n")),
  });

  const about = { url: instance.url, brand: settings.BRAND_NAME ?? "Proofmark", hasDemo: demo };
  const demos = await Promise.all(kinds.map((kind) => kind.loadDemo()));
  welcome(
    instance,
    demos.flatMap(({ welcome }) => welcome?.(about) ?? []),
  );
  const chainFailure = await Promise.race([stopRequested, instance.chain.ended]);
  await instance.stop();
  if (chainFailure !== null) throw new Error(`the local chain stopped. ${chainFailure}`);
}

function welcome({ url, chain }: Instance, parts: Welcome[]): void {
  print(
    "",
    "Proofmark is running. Ctrl-C stops it.",
    "",
    ...table([
      ["Site", `${url}/`],
      ...parts.flatMap(({ links }) => links),
      ["Log", `${url}/explorer/`],
      ["Chain", chain.url],
      ["State", stateDir()],
      ...parts.flatMap(({ demoRows }) => demoRows),
      ...Object.entries(readLocalState(stateDir()).demoPages ?? {}).map(([kind, path]): [string, string] => [
        kind,
        `${url}${path}`,
      ]),
    ]),
    "",
    ...parts.flatMap(({ lines }) => lines),
  );
}
