import { BADGE_STYLES, type BadgeStyle, COLORWAYS, type Colorway } from "../../shared/badge/face.ts";
import { embedOf } from "../../shared/marks/addresses.ts";
import { renderSnippet, SNIPPET_FORMATS, type SnippetFormat } from "../../shared/marks/snippets.ts";
import { IssuerClient } from "../../shared/verifier/issuer-client.ts";
import type { CliKind } from "../marks/kind.ts";
import type { KindOptions } from "../marks/named-mark.ts";
import { namedMark, withKindOptions } from "../marks/named-mark.ts";
import { findServer } from "../remote/server.ts";
import type { Command } from "../terminal/command.ts";
import { choiceOption, type ServerOptions, withServerOptions } from "../terminal/options.ts";
import { print, printJson } from "../terminal/print.ts";

interface Options extends ServerOptions, KindOptions {
  format: SnippetFormat;
  colorway: Colorway;
  style: BadgeStyle;
}

export async function defineEmbed(command: Command, kinds: readonly CliKind[]): Promise<void> {
  (await withKindOptions(withServerOptions(command), kinds))
    .example("embed shop.example --colorway gold", "embed my-agent --kind card --format markdown --style flat")
    .addOption(choiceOption("--format <name>", "the snippet's language", SNIPPET_FORMATS).default("html"))
    .addOption(choiceOption("--colorway <name>", "the badge's colors", COLORWAYS).default("black"))
    .addOption(choiceOption("--style <name>", "a seal, or a 20 px README badge", BADGE_STYLES).default("seal"))
    .action((typed: string, options: Options) => embed(typed, options, kinds));
}

async function embed(
  typed: string,
  { colorway, style, format, ...options }: Options,
  kinds: readonly CliKind[],
): Promise<void> {
  const { kind, subject } = await namedMark(typed, options, kinds);
  const { url } = await findServer(options);
  const { name } = await new IssuerClient(url).trustRoot();
  const look = { baseUrl: url, brand: name, colorway, style };
  const badge = embedOf(kind.addresses, subject.trim(), look);
  const snippet = renderSnippet(format, badge);
  if (options.json) printJson({ badgeUrl: badge.badgeUrl, verifyUrl: badge.verifyUrl, snippet });
  else print(...snippet.split("\n"));
}
