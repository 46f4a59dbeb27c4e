import { CookieJar } from "tough-cookie";
import { InvalidInput } from "../../shared/errors.ts";
import type { Resolve } from "../../shared/net/dns-answer.ts";
import { checkAddress, checkUrl, type GuardRules } from "../../shared/net/url-guard.ts";
import { readCapped } from "../../shared/read-capped.ts";
import type { Env } from "../settings/env.ts";
import { setting } from "../settings/settings.ts";
import { failureOfFetch, failureOfStatus } from "./failures.ts";
import { createResolver } from "./resolver.ts";

const MAX_REDIRECTS = 5;
const MAX_COOKIES_A_REPLY = 50;
const TIMEOUT_MS = 8000;

interface GuardedRequest {
  /** 0 reads no body. */
  maxBytes: number;
  accept?: string;
  allowHttp?: boolean;
  /** Where this is false, the redirect itself is the result. */
  follow?(next: URL, reply: Reply): boolean;
  /** Sent as a POST, which follows no redirect. */
  json?: object;
  resolve?: Resolve;
}

export interface Reply {
  url: URL;
  status: number;
  headers: Headers;
}

export interface Fetched extends Reply {
  /** Where a redirect that was not followed leads. */
  next: URL | null;
  bytes: Uint8Array;
  complete: boolean;
}

/**
 * The one way to fetch a URL that a user supplied. InvalidInput is definite: the URL is forbidden, has no address,
 * or has no valid certificate. Unavailable may pass.
 */
export async function guardedFetch(env: Env, start: string, request: GuardedRequest): Promise<Fetched> {
  if (!URL.canParse(start)) throw new InvalidInput("it is not a URL");
  const resolve = request.resolve ?? createResolver(env);
  const signal = AbortSignal.timeout(TIMEOUT_MS);
  // Some sites redirect until a cookie comes back, and some refuse a request that accepts nothing.
  const jar = new CookieJar(undefined, { looseMode: true, allowSpecialUseDomain: true });
  const init = request.json && { method: "POST", body: JSON.stringify(request.json) };
  const alwaysSent = {
    Accept: request.accept ?? "*/*",
    "Accept-Language": "en, *;q=0.5",
    ...(init && { "Content-Type": "application/json" }),
  };

  for (let url = new URL(start), redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
    const cookies = jar.getCookieStringSync(url.href);
    const sent = { ...alwaysSent, ...(cookies && { Cookie: cookies }) };
    const response = await guardedExchange(env, url, {
      ...init,
      headers: sent,
      signal,
      resolve,
      allowHttp: request.allowHttp,
    });
    const reply = { url, status: response.status, headers: response.headers };
    const next = redirectOf(reply);
    if (next || !request.maxBytes) response.body?.cancel().catch(() => {});

    if (!next || request.json || request.follow?.(next, reply) === false) {
      const body = await readCapped(next || !request.maxBytes ? { body: null } : response, request.maxBytes).catch(
        (error: unknown) => Promise.reject(failureOfFetch(url, error, signal)),
      );
      return { ...reply, next, ...body };
    }
    for (const cookie of reply.headers.getSetCookie().slice(0, MAX_COOKIES_A_REPLY))
      jar.setCookieSync(cookie, url.href, { ignoreError: true });
    url = next;
  }
  throw new InvalidInput(`it redirects more than ${MAX_REDIRECTS} times`);
}

interface ExchangeRequest extends Pick<GuardedRequest, "allowHttp"> {
  method?: string;
  headers: Record<string, string>;
  body?: string;
  signal: AbortSignal;
  resolve: Resolve;
}

/** One request that follows no redirect, for a caller that reads the reply itself, within its own limits. */
export async function guardedExchange(
  env: Env,
  url: URL,
  { resolve, allowHttp, headers, ...init }: ExchangeRequest,
): Promise<Response> {
  const addresses = await publicAddressesOf(
    url,
    { allowLoopback: setting(env, "ALLOW_LOCAL_FETCH"), allowHttp },
    resolve,
  );
  const response = await fetch(url, {
    ...init,
    headers: { "User-Agent": `Proofmark (+${setting(env, "PUBLIC_URL")})`, ...headers },
    redirect: "manual",
  }).catch((error: unknown) => Promise.reject(failureOfFetch(url, error, init.signal)));
  const failure = failureOfStatus({ url, status: response.status }, addresses);
  if (!failure) return response;
  response.body?.cancel().catch(() => {});
  throw failure;
}

/** The guard's first check, for a caller that has something to do before it fetches. */
export async function assertFetchable(env: Env, url: string, resolve: Resolve): Promise<void> {
  await publicAddressesOf(new URL(url), { allowLoopback: setting(env, "ALLOW_LOCAL_FETCH") }, resolve);
}

/** None for a URL that needs no look-up. */
async function publicAddressesOf(url: URL, rules: GuardRules, resolve: Resolve): Promise<string[]> {
  const name = checkUrl(url, rules);
  if (name === null) return [];
  const answers = await Promise.all([resolve(name, "A"), resolve(name, "AAAA")]);
  const addresses = answers.flatMap(({ records }) => records);
  if (addresses.length === 0) throw new InvalidInput(`${name} has no address in DNS`);
  for (const address of addresses) checkAddress(address, rules);
  return addresses;
}

function redirectOf({ url, status, headers }: Reply): URL | null {
  const location = [301, 302, 303, 307, 308].includes(status) ? headers.get("Location") : null;
  return location !== null && URL.canParse(location, url.href) ? new URL(location, url) : null;
}
