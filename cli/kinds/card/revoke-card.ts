import { trustReplySchema } from "../../../shared/kinds/card/card.ts";
import { normalizeAgentId } from "../../../shared/marks/agent-id.ts";
import { readJsonIfPresent, writeJson } from "../../files/files.ts";
import { withIssuer } from "../../local/with-issuer.ts";
import { callServer } from "../../remote/server.ts";
import { DEFAULT_TRUST_DIR } from "../../remote/trust.ts";
import type { Command } from "../../terminal/command.ts";
import { type ServerOptions, withServerOptions } from "../../terminal/options.ts";
import { report } from "../../terminal/print.ts";
import { archivePaths } from "./files/archive.ts";

interface Options extends ServerOptions {
  version?: string;
  reason: string;
  trustRoot: string;
}

export function defineRevokeCard(command: Command): void {
  withServerOptions(command)
    .example('revoke-card my-agent --version 1.0.0 --reason "Its key leaked"')
    .requiredOption("--reason <text>", "why; this is public and permanent")
    .option("--version <semver>", "only this version (default: all)")
    .option("--trust-root <folder>", "whose kept cards are marked as revoked, for portal-build", DEFAULT_TRUST_DIR)
    .action(revokeCard);
}

async function revokeCard(typed: string, options: Options): Promise<void> {
  const agentId = normalizeAgentId(typed);
  const body = { version: options.version, reason: options.reason };
  const reply = await withIssuer(options, (server) =>
    callServer<{ versions: string[] }>(server, { method: "POST", path: `/api/trust/${agentId}/revoke`, body }),
  );
  for (const version of reply.versions) {
    const { card: path } = archivePaths(options.trustRoot, { agentId, version });
    const kept = readJsonIfPresent(path, (value) => trustReplySchema.parse(value));
    if (kept) writeJson(path, { ...kept, revoked: true, revokeReason: options.reason });
  }
  report(options, reply, () => [`Revoked ${agentId} ${reply.versions.join(", ")}.`]);
}
