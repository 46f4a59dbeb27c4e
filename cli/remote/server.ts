import { Unavailable } from "../../shared/errors.ts";
import { httpOrigin } from "../../shared/net/origins.ts";
import { isLightPackage } from "../files/package-files.ts";
import { readDeployment } from "../state/deployment-file.ts";
import { runningInstance } from "../state/instance-file.ts";
import { stateDir } from "../state/state-dir.ts";
import { Rejected } from "../terminal/exit.ts";
import type { ServerOptions } from "../terminal/options.ts";

const TIMEOUT_MS = 60_000;

export interface Server {
  url: string;
  token?: string;
  /** Set when this is the instance that runs from the local state folder. */
  stateDir?: string;
}

/** The named server, or else the local instance. A token from a file goes to its own server only. */
export async function findServer({ server, token }: ServerOptions): Promise<Server> {
  const url = server === undefined ? undefined : httpOrigin(server, "the server");
  const local = await runningInstance(stateDir());
  if (local && (url === undefined || url.replace("//127.0.0.1", "//localhost") === local.url)) {
    return { url: url ?? local.url, token: token ?? local.adminToken, stateDir: stateDir() };
  }
  if (!url)
    throw new Unavailable(
      isLightPackage()
        ? "no issuer is named; give its address with --server, or in PROOFMARK_SERVER"
        : "no local instance is running; start one with `proofmark dev`, or name a server with --server",
    );
  const deployment = token ? null : readDeployment();
  return { url, token: token ?? (deployment?.url === url ? deployment.adminToken : undefined) };
}

/** The issuer's own word that it cannot answer now. */
export class ServerFault extends Unavailable {
  readonly code: unknown;

  constructor(message: string, code: unknown) {
    super(message);
    this.code = code;
  }
}

export interface Call {
  method?: string;
  path: string;
  body?: object;
  headers?: Record<string, string>;
  timeoutMs?: number;
}

/** One call to the server that the options name. */
export async function ask<Reply>(options: ServerOptions, call: Call): Promise<Reply> {
  return callServer(await findServer(options), call);
}

/** Every page of a list. */
export async function askAll<Page extends { next: number | null }>(
  options: ServerOptions,
  path: string,
  filters: Record<string, string | undefined> = {},
): Promise<Page[]> {
  const server = await findServer(options);
  const query = new URLSearchParams(
    Object.entries({ ...filters, limit: "200" }).flatMap(([name, value]): [string, string][] =>
      value ? [[name, value]] : [],
    ),
  );
  for (const pages: Page[] = []; ; ) {
    const page = await callServer<Page>(server, { path: `${path}?${query}` });
    pages.push(page);
    if (page.next === null) return pages;
    query.set("before", String(page.next));
  }
}

/** A refusal throws Rejected, and an outage Unavailable. */
export async function callServer<Reply>(
  { url, token }: Server,
  { method = "GET", path, body, headers, timeoutMs = TIMEOUT_MS }: Call,
): Promise<Reply> {
  const authorization: Record<string, string> = token ? { Authorization: `Bearer ${token}` } : {};
  const response = await fetch(`${url}${path}`, {
    method,
    headers: { "Content-Type": "application/json", ...authorization, ...headers },
    body: body && JSON.stringify(body),
    signal: AbortSignal.timeout(timeoutMs),
  }).catch(() => {
    throw new Unavailable(`the server at ${url} did not answer`);
  });

  const reply = (await response.json().catch(() => null)) as { error?: unknown; code?: unknown } | null;
  if (response.ok && reply) return reply as Reply;
  if (typeof reply?.error !== "string")
    throw new Unavailable(`${url} answered HTTP ${response.status}; is it a Proofmark issuer?`);
  if (response.status >= 500 || response.status === 429) throw new ServerFault(reply.error, reply.code);
  throw new Rejected(
    response.status === 401 ? `${reply.error} (pass --token, or set PROOFMARK_TOKEN)` : reply.error,
    response.status,
  );
}
