import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { Unavailable } from "../../../shared/errors.ts";
import type { CardClaims, TrustReply } from "../../../shared/kinds/card/card.ts";
import { parseCardFile, verifyCardFile } from "../../../shared/kinds/card/card-file.ts";
import { manifestSchema } from "../../../shared/kinds/card/manifest.ts";
import { agreedList } from "../../../shared/kinds/card/mcp/compare-tools.ts";
import { describeUnderstatement, understatedTools } from "../../../shared/kinds/card/understated-tools.ts";
import type { TrustRoot } from "../../../shared/proof/trust-root.ts";
import { parseShape } from "../../../shared/text/parse-shape.ts";
import { IssuerClient } from "../../../shared/verifier/issuer-client.ts";
import { readJson, writeAtomically, writeJson } from "../../files/files.ts";
import { withIssuer } from "../../local/with-issuer.ts";
import { asHolder } from "../../remote/local-account.ts";
import { pinRoot } from "../../remote/pin-root.ts";
import { callServer, type Server } from "../../remote/server.ts";
import { DEFAULT_TRUST_DIR } from "../../remote/trust.ts";
import type { Command } from "../../terminal/command.ts";
import { Rejected, rejectingInvalid } from "../../terminal/exit.ts";
import { type ServerOptions, withServerOptions } from "../../terminal/options.ts";
import { report, table, warn } from "../../terminal/print.ts";
import { archiveCard } from "./files/archive.ts";
import { type McpOptions, ownListing, withMcpOptions } from "./mcp/own-listing.ts";

const LOGGING_TIMEOUT_MS = 30_000;

interface Options extends ServerOptions, McpOptions {
  manifest: string;
  out: string;
  trustRoot: string;
}

export function defineNotarize(command: Command): void {
  withMcpOptions(withServerOptions(command), "and submit their definitions; the card's basis is then declared")
    .example("notarize --manifest agent.json", 'notarize --mcp-command "node server.js"')
    .option("--manifest <file>", "the agent's manifest", "agent.json")
    .option("--out <folder>", "where the card and the badge go", ".")
    .option("--trust-root <folder>", "where the issuer's trust root is pinned", DEFAULT_TRUST_DIR)
    .action(notarize);
}

async function notarize(options: Options): Promise<void> {
  const manifest = rejectingInvalid(() =>
    readJson(options.manifest, (value) => parseShape(manifestSchema, value, "a manifest that the notary accepts")),
  );
  const listing = await ownListing(options);
  const mcpTools = listing && agreedList(listing);
  if (mcpTools && manifest.mcp)
    warn(
      "The manifest's mcp.url is not sent, so this card is declared. For an observed one, leave the --mcp flags out.",
    );
  // The manifest's address stays here too.
  const body = mcpTools ? { ...manifest, mcp: undefined, mcpTools } : manifest;
  const { reply, badge } = await withIssuer(options, async (server) => {
    const { root } = await pinRoot(options.trustRoot, { server: server.url });
    const reply = await callServer<TrustReply>(await asHolder(server), {
      method: "POST",
      path: "/api/trust",
      body,
    });
    if (reply.revoked) throw new Rejected(`the card of version ${reply.version} is revoked; raise the version`);
    const { badge, card } = await provenBadge(server, reply, root);
    return { reply: { ...reply, card }, badge };
  });

  const claims = reply.card.statement.claims as CardClaims;
  const files = { card: join(options.out, "trust_card.json"), badge: join(options.out, "badge.svg") };
  writeJson(files.card, reply.card);
  writeAtomically(files.badge, badge);
  archiveCard(options.trustRoot, reply, badge);
  report(options, reply, () => [
    `Notarized ${reply.agentId} ${reply.version}: shield score ${reply.shieldScore}, ${reply.tier}.`,
    ...understatedTools(claims).map((tool) => `Warning, shown on its badge: ${describeUnderstatement(tool)}.`),
    ...table([
      ["MCP tools", claims.mcp && `${claims.mcp.tools.length}, ${claims.mcp.basis}`],
      ["Card", files.card],
      ["Badge", files.badge],
      ["Trust root", options.trustRoot],
    ]),
  ]);
}

/** Nothing is written that has not been verified. */
async function provenBadge(server: Server, { agentId, version }: TrustReply, root: TrustRoot) {
  for (const deadline = Date.now() + LOGGING_TIMEOUT_MS; Date.now() < deadline; await sleep(1000)) {
    const badge = await new IssuerClient(server.url).text(
      `/api/badge/${agentId}?version=${encodeURIComponent(version)}`,
    );
    const file = badge.includes("<metadata") ? parseCardFile(badge) : null;
    const { verdict, steps = [] } = file ? (await verifyCardFile(file, root)).report : {};
    if (file && verdict === "verified") return { badge, card: file.card };
    const fault = steps.find(({ result }) => result === "failed");
    if (fault) throw new Rejected(`the issuer's card does not verify: ${fault.detail}`);
  }
  throw new Unavailable("the card is stored, but not in the log yet; run this again later");
}
