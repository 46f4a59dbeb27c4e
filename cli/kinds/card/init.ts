import { existsSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { InvalidInput } from "../../../shared/errors.ts";
import { draftPermissions } from "../../../shared/kinds/card/draft-permissions.ts";
import { MANIFEST_SCHEMA_PATH, manifestJsonSchema, manifestSchema } from "../../../shared/kinds/card/manifest.ts";
import { agreedList } from "../../../shared/kinds/card/mcp/compare-tools.ts";
import { parseShape } from "../../../shared/text/parse-shape.ts";
import { writeJson } from "../../files/files.ts";
import { findServer } from "../../remote/server.ts";
import { runningInstance } from "../../state/instance-file.ts";
import { stateDir } from "../../state/state-dir.ts";
import type { Command } from "../../terminal/command.ts";
import { type ServerOptions, withServerOptions } from "../../terminal/options.ts";
import { report } from "../../terminal/print.ts";
import { type McpOptions, ownListing, withMcpOptions } from "./mcp/own-listing.ts";

/** Some hosted servers take a key in place of a folder's name. */
const KEY_IN_PATH = /\/\/[^/]+\/.*(?=[a-z]*\d)[a-z\d]{12}|\/[\da-f-]{36}/i;

interface Options extends ServerOptions, McpOptions {
  name?: string;
  id?: string;
  version: string;
  out: string;
  force?: boolean;
}

export function defineInit(command: Command): void {
  withMcpOptions(withServerOptions(command), "and draft the permissions from them")
    .example('init --name "My Agent"', "init --mcp https://mcp.shop.example/mcp")
    .option("--name <text>", "the agent's name (default: this folder's)")
    .option("--id <agent-id>", "its id (default: from the name)")
    .option("--version <semver>", "its version", "1.0.0")
    .option("--out <file>", "where to write it", "agent.json")
    .option("--force", "replace that file")
    .action(init);
}

async function init(options: Options): Promise<void> {
  const { name = basename(resolve()), out } = options;
  if (existsSync(out) && !options.force) throw new InvalidInput(`${out} exists; add --force to replace it`);
  const agentId = options.id ?? slugOf(name);
  if (!agentId) throw new InvalidInput(`no agent id can be made of "${name}"; give one with --id`);
  const listing = await ownListing(options);
  const list = listing && agreedList(listing);
  const none = { network: { mode: "none" }, secrets: { mode: "none" }, dataRetention: { days: 0 } };
  const permissions = { ...none, ...(list && draftPermissions(list)) };
  // Only an address that the notary can list by itself is published.
  const mcp =
    options.mcpHeader || KEY_IN_PATH.test(options.mcp ?? "")
      ? undefined
      : manifestSchema.shape.mcp.safeParse({ url: options.mcp }).data;
  const manifest = parseShape(
    manifestSchema,
    { agentId, name, version: options.version, permissions, mcp },
    "a valid manifest",
  );
  writeJson(out, { $schema: await schemaAddress(options), ...manifest });
  report(options, { file: out, agentId: manifest.agentId }, () => [
    ...(mcp ? [`The card will publish the address ${mcp.url} for good.`] : []),
    ...(options.mcp && !mcp
      ? ["The address is left out, since it may hold or need a key. If it is public, add it as mcp.url."]
      : []),
    list
      ? `Wrote ${out} with the server's tools (${list.tools.length}), whose risks follow from their own hints. Check those, and declare the network, secrets and retention. Then run:`
      : `Wrote ${out}. Declare what ${manifest.agentId} can do under "permissions", then run:`,
    `  proofmark notarize --manifest ${out}${list && !mcp ? ", with the same --mcp flags" : ""}`,
  ]);
}

/** With no issuer to publish the schema, a copy goes beside the manifest. */
async function schemaAddress(options: Options): Promise<string> {
  if (options.server || (await runningInstance(stateDir())))
    return `${(await findServer(options)).url}${MANIFEST_SCHEMA_PATH}`;
  writeJson(join(dirname(options.out), "agent.schema.json"), manifestJsonSchema());
  return "./agent.schema.json";
}

function slugOf(name: string): string {
  return name
    .normalize("NFKD")
    .replace(/\p{M}/gu, "")
    .replace(/[^\w.]+/g, "-")
    .slice(0, 64)
    .replace(/^[._-]+|[._-]+$/g, "");
}
