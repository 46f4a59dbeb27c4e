import { join } from "node:path";
import { Unavailable } from "../../shared/errors.ts";
import { httpOrigin } from "../../shared/net/origins.ts";
import { parseTrustRoot, type TrustRoot } from "../../shared/proof/trust-root.ts";
import { IssuerClient } from "../../shared/verifier/issuer-client.ts";
import { type Sources, sourcesOf } from "../../shared/verifier/sources.ts";
import { isFile, readJson } from "../files/files.ts";
import type { Command } from "../terminal/command.ts";
import type { ServerOptions } from "../terminal/options.ts";
import { warn } from "../terminal/print.ts";
import { findServer } from "./server.ts";

export const DEFAULT_TRUST_DIR = "trust";

export interface TrustOptions extends ServerOptions {
  trustRoot?: string;
  rpc?: string;
  mirror?: string;
}

export function withTrustOptions(command: Command): Command {
  return command
    .option("--trust-root <path>", "the folder that `trust pull` wrote, or its file (default: ./trust, if it is there)")
    .option("--rpc <url>", "the chain node to read (default: the trust root's)");
}

export function trustRootFile(path: string): string {
  return isFile(path) ? path : join(path, "proofmark.json");
}

export function pinnedRootIfAny({ trustRoot }: TrustOptions): TrustRoot | null {
  const file = trustRootFile(trustRoot ?? DEFAULT_TRUST_DIR);
  return isFile(file) ? readJson(file, parseTrustRoot) : null;
}

/** A root that was named has to be there. */
export function pinnedRoot({ trustRoot }: TrustOptions): TrustRoot | null {
  const root = pinnedRootIfAny({ trustRoot });
  if (!root && trustRoot)
    throw new Unavailable(`there is no trust root in ${trustRoot}; run \`proofmark trust pull --out ${trustRoot}\``);
  return root;
}

/** The pinned root and its issuer. With none pinned, the server's own root is used for this run, and the user is told. */
export async function sourcesFor(options: TrustOptions, pinned = pinnedRoot(options)): Promise<Sources> {
  const url = pinned && !options.server ? new URL(pinned.log.url).origin : (await findServer(options)).url;
  const root = pinned ?? (await new IssuerClient(url).trustRoot());
  if (!pinned)
    warn(`No trust root is pinned, so the keys come from ${url} itself. Pin them with \`proofmark trust pull\`.`);
  if (options.rpc) httpOrigin(options.rpc, "--rpc");
  const mirrorUrl = options.mirror && httpOrigin(options.mirror, "--mirror");
  return sourcesOf(root, { issuerUrl: url, rpcUrl: options.rpc, mirrorUrl });
}
