import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { extname, join } from "node:path";
import { notFoundFace } from "../../../shared/badge/face.ts";
import { renderBadge } from "../../../shared/badge/render-badge.ts";
import { messageOf } from "../../../shared/errors.ts";
import { cardAddresses } from "../../../shared/kinds/card/addresses.ts";
import { versionFromQuery } from "../../../shared/kinds/card/card-name.ts";
import { normalizeAgentId } from "../../../shared/marks/agent-id.ts";
import { queryOf } from "../../../shared/net/url-query.ts";
import { portFrom } from "../../local/local-settings.ts";
import type { Command } from "../../terminal/command.ts";
import { wholeNumber } from "../../terminal/options.ts";
import { print } from "../../terminal/print.ts";
import { cardFolder, DEFAULT_PORTAL, MANIFEST_FILE, readPortalManifest } from "./portal/portal-files.ts";

const SVG = "image/svg+xml";
const JSON_TYPE = "application/json";
const TYPES: Record<string, string> = { ".html": "text/html; charset=utf-8", ".json": JSON_TYPE, ".svg": SVG };

interface Reply {
  status: number;
  type: string;
  body: string | Buffer;
}

export function defineTrustServe(command: Command): void {
  command
    .example("trust-serve --root artifacts/portal --port 8788")
    .option("--root <folder>", "the portal", DEFAULT_PORTAL)
    .option("--port <n>", "the port (default: $PORT, or 8788)", wholeNumber)
    .option("--host <address>", "the address to listen on", "127.0.0.1")
    .action(serve);
}

async function serve({
  root,
  host,
  port = portFrom("PORT", 8788),
}: {
  root: string;
  host: string;
  port?: number;
}): Promise<void> {
  readPortalManifest(root);
  const server = createServer(({ method, url = "/" }, response) => {
    const { status, type, body } =
      method === "GET" || method === "HEAD" ? replyTo(root, url) : refusal(405, "a portal is read-only");
    response.writeHead(status, {
      "Content-Type": type,
      "Cache-Control": "no-cache",
      "Access-Control-Allow-Origin": "*",
      "X-Content-Type-Options": "nosniff",
      ...(type === SVG && {
        "Content-Security-Policy": "default-src 'none'",
        "Cross-Origin-Resource-Policy": "cross-origin",
      }),
    });
    response.end(body);
  });
  await once(server.listen(port, host), "listening").catch((error: unknown) => {
    throw new Error(`${messageOf(error)}; choose another with --port`);
  });
  print(`Serving ${root} at http://${host}:${(server.address() as AddressInfo).port}/ until Ctrl-C.`);
}

function replyTo(root: string, url: string): Reply {
  const [path = ""] = url.slice(1).split("?");
  // A 404 would say that there is no such mark.
  if (path.startsWith("api/marks/")) return refusal(400, "a portal has files alone; check one with verify-badge-file");
  const [, route, agentId = ""] = /^api\/(trust|badge)\/([^/]+)$/.exec(path) ?? [];
  try {
    // Only what the manifest lists is served, so no path leads out of the folder.
    const { files } = readPortalManifest(root);
    const read = (file: string) =>
      file === MANIFEST_FILE || Object.hasOwn(files, file) ? readFileSync(join(root, file)) : null;
    if (!route) {
      const file = decodeURIComponent(path) || "index.html";
      const body = read(file);
      return body ? { status: 200, type: TYPES[extname(file)] ?? "text/plain", body } : refusal(404, "no such file");
    }

    const body = read(cardPath({ route, agentId, version: queryOf({ url }).get("version") }));
    if (route === "badge") return body ? { status: 200, type: SVG, body } : notFoundBadge(agentId);
    if (!body) return refusal(404, "there is no such card");
    return { status: (JSON.parse(String(body)) as { revoked: boolean }).revoked ? 410 : 200, type: JSON_TYPE, body };
  } catch (error) {
    return route === "badge"
      ? notFoundBadge(agentId)
      : refusal((error as NodeJS.ErrnoException).code ? 404 : 400, messageOf(error).replaceAll(root, ""));
  }
}

function cardPath({ route, agentId, version }: { route: string; agentId: string; version: string | null }): string {
  if (!version) return `api/${route}/${normalizeAgentId(agentId)}`;
  return `${cardFolder({ agentId: normalizeAgentId(agentId), version: versionFromQuery(version) })}/${route === "badge" ? "badge.svg" : "status.json"}`;
}

function notFoundBadge(agentId: string): Reply {
  return {
    status: 200,
    type: SVG,
    body: renderBadge(notFoundFace(agentId.slice(0, 64), cardAddresses.label), {
      brand: "Portal",
      colorway: "black",
      style: "seal",
    }),
  };
}

function refusal(status: number, error: string): Reply {
  return { status, type: JSON_TYPE, body: JSON.stringify({ error }) };
}
