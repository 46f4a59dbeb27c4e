import type { Command } from "commander";
import { BADGE_STYLES, type BadgeStyle, COLORWAYS, type Colorway } from "../../shared/badge/face.ts";
import type { Surface } from "../../shared/domains/attestation.ts";
import { embedOf } from "../../shared/domains/lookup.ts";
import { type AgentKind, agentEmbedOf } from "../../shared/marks/addresses.ts";
import { renderSnippet, SNIPPET_FORMATS, type SnippetFormat } from "../../shared/marks/snippets.ts";
import { IssuerClient } from "../../shared/proof/issuer-client.ts";
import { choiceOption, type ServerOptions, serverCommand } from "../options.ts";
import { findServer } from "../server.ts";
import { print, printJson } from "../terminal.ts";
import { kindOption, resolveLookup, surfaceOption } from "../typed-target.ts";

interface Options extends ServerOptions {
  kind?: AgentKind | "domain";
  surface?: Surface;
  format: SnippetFormat;
  colorway: Colorway;
  style: BadgeStyle;
}

export function addEmbed(program: Command): void {
  serverCommand(program, "embed <target>")
    .description("print the snippet that shows a badge")
    .addOption(choiceOption("--format <name>", "the snippet's language", SNIPPET_FORMATS).default("html"))
    .addOption(choiceOption("--colorway <name>", "the badge's colors", COLORWAYS).default("black"))
    .addOption(choiceOption("--style <name>", "a seal, or a 20 px README badge", BADGE_STYLES).default("seal"))
    .addOption(kindOption())
    .addOption(surfaceOption())
    .action(embed);
}

async function embed(typed: string, { colorway, style, format, ...options }: Options): Promise<void> {
  const { kind = "domain" } = options;
  const mark = kind === "domain" ? await resolveLookup(typed, options.surface) : { kind, subject: typed.trim() };
  const { url } = await findServer(options);
  const { name } = await new IssuerClient(url).trustRoot();
  const look = { baseUrl: url, brand: name, colorway, style };
  const badge = "kind" in mark ? agentEmbedOf(mark, look) : embedOf(mark, look);
  const snippet = renderSnippet(format, badge);
  if (options.json) printJson({ badgeUrl: badge.badgeUrl, verifyUrl: badge.verifyUrl, snippet });
  else print(...snippet.split("\n"));
}
