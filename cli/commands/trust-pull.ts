import type { Command } from "commander";
import { InvalidInput } from "../../shared/invalid-input.ts";
import { IssuerClient } from "../../shared/proof/issuer-client.ts";
import { differences } from "../../shared/proof/key-changes.ts";
import { fingerprintOf, parseTrustRoot, type TrustRoot } from "../../shared/proof/trust-root.ts";
import { updateTrustRoot } from "../../shared/proof/update-trust-root.ts";
import { Rejected } from "../exit.ts";
import { readJsonIfPresent, writeJson } from "../files.ts";
import { serverCommand } from "../options.ts";
import { findServer } from "../server.ts";
import { print, printJson, table } from "../terminal.ts";
import { DEFAULT_TRUST_DIR, sourcesFor, type TrustOptions, trustRootFile } from "../trust.ts";

export function addTrustPull(program: Command): void {
  serverCommand(program.command("trust").description("pin an issuer's trust root"), "pull")
    .description("save the trust root; a later pull accepts only changes that the pinned keys signed")
    .option("--out <folder>", "where to keep it", DEFAULT_TRUST_DIR)
    .option("--rpc <url>", "the chain node to check key changes against (default: the trust root's)")
    .action(pull);
}

async function pull(options: TrustOptions & { out: string }): Promise<void> {
  const file = trustRootFile(options.out);
  const pinned = readJsonIfPresent(file, parseTrustRoot);
  const root = pinned
    ? await update(pinned, options)
    : await new IssuerClient((await findServer(options)).url).trustRoot();
  const changed = pinned ? differences(pinned, root) : [];
  if (!pinned || changed.length) writeJson(file, root);

  const fingerprint = fingerprintOf(root);
  if (options.json) return printJson({ file, fingerprint, changed });
  const news = changed.length
    ? `Updated ${changed.join(", ")} in ${file}, as the pinned keys signed.`
    : `${file} is up to date.`;
  print(
    pinned ? news : `Pinned the trust root in ${file}. Compare its fingerprint with one that reached you another way.`,
    ...table([
      ["Issuer", `${root.name} (${root.log.origin})`],
      ["Chain", `${root.chain.id} at ${root.chain.rpcUrl}`],
      ["Fingerprint", fingerprint],
    ]),
  );
}

async function update(pinned: TrustRoot, options: TrustOptions): Promise<TrustRoot> {
  const sources = await sourcesFor(options, pinned);
  try {
    return await updateTrustRoot(await sources.issuer.trustRoot(), sources);
  } catch (error) {
    if (!(error instanceof InvalidInput)) throw error;
    throw new Rejected(`the server's trust root is refused, and the pinned one is kept: ${error.message}`);
  }
}
