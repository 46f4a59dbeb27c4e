import type { Command } from "commander";
import { embedOf } from "../../shared/domains/lookup.ts";
import { renderSnippet } from "../../shared/marks/snippets.ts";
import type { Instance } from "../local/instance.ts";
import { fromEnvironment, PASSED_ON } from "../local/local-settings.ts";
import { readLocalState } from "../local/local-state.ts";
import { stateDir } from "../local/state-dir.ts";
import { print, table, warn } from "../terminal.ts";

export function addDev(program: Command): void {
  program
    .command("dev")
    .description("run a local chain, the contracts, the Worker and the site")
    .option("--no-demo", "start without the demo marks")
    .addHelpText(
      "after",
      `\nEnvironment: PORT (8787), CHAIN_PORT (8545), STATE_DIR (.proofmark), ${PASSED_ON.join(", ")}`,
    )
    .action(dev);
}

async function dev({ demo }: { demo: boolean }): Promise<void> {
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
    demo,
    log: (message) => warn(...message.split("\n")),
  });

  welcome(instance, { demo, brand: settings.BRAND_NAME ?? "Proofmark" });
  const chainFailure = await Promise.race([stopRequested, instance.chain.ended]);
  await instance.stop();
  if (chainFailure !== null) throw new Error(`the local chain stopped. ${chainFailure}`);
}

function welcome({ url, chain }: Instance, { demo, brand }: { demo: boolean; brand: string }): void {
  const domain = demo ? "verified.example" : "shop.example";
  const embed = embedOf({ domain }, { baseUrl: url, brand, colorway: "gold", style: "seal" });
  print(
    "",
    "Proofmark is running. Ctrl-C stops it.",
    "",
    ...table([
      ["Site", `${url}/`],
      ["Verify page", embed.verifyUrl],
      ["Badge", embed.badgeUrl],
      ["Log", `${url}/explorer/`],
      ["Chain", chain.url],
      ["State", stateDir()],
      ["Demo domains", demo ? "verified.example, grace.example, expired.example, revoked.example" : null],
      ...Object.entries(readLocalState(stateDir()).demoPages ?? {}).map(([kind, path]): [string, string] => [
        kind,
        `${url}${path}`,
      ]),
    ]),
    "",
    "Paste this into any page:",
    "",
    ...renderSnippet("html", embed).split("\n"),
    "",
    "Then make your own, in another terminal in this folder:",
    "",
    "  npx proofmark subscribe shop.example",
    "  npx proofmark attest shop.example --score 92",
    "  npx proofmark embed shop.example",
    "  npx proofmark verify shop.example",
    '  npx proofmark revoke shop.example --reason "Just trying"',
    "",
  );
}
