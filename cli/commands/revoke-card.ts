import type { Command } from "commander";
import { trustReplySchema } from "../../shared/cards/card.ts";
import { normalizeAgentId } from "../../shared/marks/agent-id.ts";
import { archivePaths } from "../cards/archive.ts";
import { readJsonIfPresent, writeJson } from "../files.ts";
import { withIssuer } from "../local/with-issuer.ts";
import { type ServerOptions, serverCommand } from "../options.ts";
import { callServer } from "../server.ts";
import { report } from "../terminal.ts";
import { DEFAULT_TRUST_DIR } from "../trust.ts";

interface Options extends ServerOptions {
  version?: string;
  reason: string;
  trustRoot: string;
}

export function addRevokeCard(program: Command): void {
  serverCommand(program, "revoke-card <agent-id>")
    .description("revoke an agent's Trust Cards")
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
