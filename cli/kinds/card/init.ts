import { existsSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { InvalidInput } from "../../../shared/errors.ts";
import { MANIFEST_SCHEMA_PATH, manifestJsonSchema, manifestSchema } from "../../../shared/kinds/card/manifest.ts";
import { parseShape } from "../../../shared/text/parse-shape.ts";
import { writeJson } from "../../files/files.ts";
import { findServer } from "../../remote/server.ts";
import { runningInstance } from "../../state/instance-file.ts";
import { stateDir } from "../../state/state-dir.ts";
import type { Command } from "../../terminal/command.ts";
import { type ServerOptions, withServerOptions } from "../../terminal/options.ts";
import { report } from "../../terminal/print.ts";

interface Options extends ServerOptions {
  name?: string;
  id?: string;
  version: string;
  out: string;
  force?: boolean;
}

export function defineInit(command: Command): void {
  withServerOptions(command)
    .example('init --name "My Agent"')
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
  const permissions = { network: { mode: "none" }, secrets: { mode: "none" }, dataRetention: { days: 0 } };
  const manifest = parseShape(
    manifestSchema,
    { agentId, name, version: options.version, permissions },
    "a valid manifest",
  );
  writeJson(out, { $schema: await schemaAddress(options), ...manifest });
  report(options, { file: out, agentId: manifest.agentId }, () => [
    `Wrote ${out}. Declare what ${manifest.agentId} can do under "permissions", then run:`,
    `  proofmark notarize --manifest ${out}`,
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
