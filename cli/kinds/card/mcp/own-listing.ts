// Listing a server's tools from this machine. The address, the command and the headers go nowhere else.
import { Option } from "commander";
import { InvalidInput, Unavailable } from "../../../../shared/errors.ts";
import type { Exchange } from "../../../../shared/kinds/card/mcp/http-channel.ts";
import type { Listing } from "../../../../shared/kinds/card/mcp/tool-list.ts";
import { httpOrigin } from "../../../../shared/net/origins.ts";
import type { Command } from "../../../terminal/command.ts";

// A server that npx has to download first takes its time.
const WITHIN_MS = { http: 20_000, stdio: 60_000 };
// Not the notary's name, which a server could keep a list of its own for.
const CLIENT = { clientName: "mcp-client" };

export interface McpOptions {
  mcp?: string;
  mcpCommand?: string;
  mcpHeader?: string[];
}

/** `purpose` follows "list the tools of this MCP server, ". */
export function withMcpOptions(command: Command, purpose: string): Command {
  return command
    .option("--mcp <url>", `list this MCP server's tools from here, ${purpose}`)
    .option(
      "--mcp-header <header>",
      'sent with --mcp, as "Name: value"; may be repeated',
      (header, earlier: string[] = []) => [...earlier, header],
    )
    .addOption(
      new Option("--mcp-command <command>", "the same for a stdio server, which this command line starts").conflicts([
        "mcp",
        "mcpHeader",
      ]),
    );
}

/** Undefined where no server is named. An empty value, as from an unset variable in CI, must not pass for none. */
export async function ownListing({ mcp, mcpCommand, mcpHeader }: McpOptions): Promise<Listing | undefined> {
  if (mcp === undefined && mcpHeader) throw new InvalidInput("--mcp-header needs --mcp");
  if (mcp === undefined && mcpCommand === undefined) return undefined;
  const { listTools } = await import("../../../../shared/kinds/card/mcp/list-tools.ts");
  if (mcp === undefined) {
    if (!mcpCommand?.trim()) throw new InvalidInput("--mcp-command is empty");
    const { StdioChannel } = await import("./stdio-channel.ts");
    return listTools(new StdioChannel(mcpCommand, { withinMs: WITHIN_MS.stdio }), CLIENT);
  }
  httpOrigin(mcp, "--mcp");
  const url = new URL(mcp);
  if (url.username || url.password)
    throw new InvalidInput('--mcp takes no login; give it as --mcp-header "Authorization: …"');
  const { HttpChannel, NeedsLogin } = await import("../../../../shared/kinds/card/mcp/http-channel.ts");
  return listTools(new HttpChannel(url, exchangeWith(mcpHeader ?? []), { withinMs: WITHIN_MS.http }), CLIENT).catch(
    (error: unknown) => {
      throw error instanceof NeedsLogin
        ? new InvalidInput(`${error.message}; give one with --mcp-header "Authorization: …"`)
        : error;
    },
  );
}

function exchangeWith(typed: string[]): Exchange {
  const own = typed.map((header, position): [string, string] => {
    const [, name, value] = /^\s*([\w!#$%&'*+.^`|~-]+)\s*:\s*([ -~]*?)\s*$/.exec(header) ?? [];
    // By its number, since it may be a key.
    if (!name || !value) throw new InvalidInput(`--mcp-header number ${position + 1} must be "Name: value", in ASCII`);
    return [name, value];
  });
  return (url, { headers, ...request }) => {
    const sent = new Headers(own);
    for (const [name, value] of Object.entries(headers)) sent.set(name, value);
    return fetch(url, { ...request, headers: sent, redirect: "manual" }).catch(() => {
      throw new Unavailable(
        `the MCP server at ${url.origin} ${request.signal.aborted ? "did not answer in time" : "could not be reached"}`,
      );
    });
  };
}
