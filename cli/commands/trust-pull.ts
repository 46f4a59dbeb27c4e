import { fingerprintOf } from "../../shared/proof/trust-root.ts";
import { pinRoot } from "../remote/pin-root.ts";
import { DEFAULT_TRUST_DIR, type TrustOptions } from "../remote/trust.ts";
import type { Command } from "../terminal/command.ts";
import { serverCommand } from "../terminal/options.ts";
import { print, printJson, table, warn } from "../terminal/print.ts";

export function defineTrustPull(trust: Command): void {
  serverCommand(trust, "pull")
    .description("save the trust root; a later pull accepts only changes that the pinned keys signed")
    .example("trust pull --server https://marks.example")
    .option("--out <folder>", "where to keep it", DEFAULT_TRUST_DIR)
    .option("--rpc <url>", "the chain node to check key changes against (default: the trust root's)")
    .action(pull);
}

async function pull(options: TrustOptions & { out: string }): Promise<void> {
  const { file, root, changed } = await pinRoot(options.out, options);

  const earlier = changed?.includes("predecessors") && root.predecessors?.at(-1);
  if (earlier) {
    warn(
      `The issuer has replaced its log. ${root.log.origin} goes on from the first ${earlier.size} entries of ${earlier.origin}.`,
      `Any later entries of that log are gone. Its witness, ${earlier.witness}, still says how many there were.`,
    );
  }
  const fingerprint = fingerprintOf(root);
  if (options.json) return printJson({ file, fingerprint, changed: changed ?? [] });
  const news = changed?.length
    ? `Updated ${changed.join(", ")} in ${file}, as the pinned keys signed.`
    : `${file} is up to date.`;
  print(
    changed ? news : `Pinned the trust root in ${file}. Compare its fingerprint with one that reached you another way.`,
    ...table([
      ["Issuer", `${root.name} (${root.log.origin})`],
      ["Chain", `${root.chain.id} at ${root.chain.rpcUrl}`],
      ["Fingerprint", fingerprint],
    ]),
  );
}
