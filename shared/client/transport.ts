export interface ClientOptions {
  /** The issuer's address. Required unless the environment has PROOFMARK_SERVER. */
  apiUrl?: string;
  /** For each attempt, in milliseconds. The default is 30,000. */
  timeout?: number;
  /** Further attempts after a transient failure. The default is 3. */
  retries?: number;
}

/** Failures are returned, never thrown. */
export interface ApiResponse<Data> {
  success: boolean;
  data?: Data;
  error?: string;
  code?: string;
  /** The HTTP status; 0 when nothing answered. */
  status: number;
}

interface Call {
  path: string;
  body?: object;
  token?: string;
  /** Lets the server answer a repeat as it answered the first. */
  idempotencyKey?: string;
  /** For a write that a repeat would make twice. */
  once?: boolean;
}

const FIRST_PAUSE_MS = 250;
const MAX_PAUSE_MS = 8000;

export class Transport {
  readonly url: string;
  readonly #timeoutMs: number;
  readonly #retries: number;

  constructor({ apiUrl, timeout = 30_000, retries = 3 }: ClientOptions) {
    const url =
      apiUrl ||
      (globalThis as { process?: { env?: Record<string, string | undefined> } }).process?.env?.PROOFMARK_SERVER;
    if (!url) throw new TypeError("apiUrl is required, unless PROOFMARK_SERVER is set");
    if (!/^https?:\/\/\S+$/i.test(url.trim())) throw new TypeError("apiUrl must be an http(s) URL");
    if (!(Number.isInteger(timeout) && timeout > 0))
      throw new TypeError("timeout must be a whole number of milliseconds");
    if (!(Number.isInteger(retries) && retries >= 0)) throw new TypeError("retries must be a whole number");
    this.url = url.trim().replace(/\/+$/, "");
    this.#timeoutMs = timeout;
    this.#retries = retries;
  }

  async call<Data>(call: Call): Promise<ApiResponse<Data>> {
    let body: string | undefined;
    try {
      body = call.body && JSON.stringify(call.body);
    } catch {
      return { success: false, status: 0, code: "INVALID_PAYLOAD", error: "the payload cannot be written as JSON" };
    }
    for (let attempt = 0; ; attempt++) {
      const { response, retryAfterMs } = await this.#attempt<Data>(call, body);
      const isOver = !isTransient(response) || call.once || attempt >= this.#retries;
      // A limit that lasts longer is the caller's to wait out.
      if (isOver || (response.status === 429 && retryAfterMs > MAX_PAUSE_MS)) return response;
      const backoffMs = Math.min(MAX_PAUSE_MS, FIRST_PAUSE_MS * 2 ** attempt * (1 + Math.random()));
      await new Promise((resolve) =>
        setTimeout(resolve, response.status === 429 ? Math.max(backoffMs, retryAfterMs) : backoffMs),
      );
    }
  }

  async #attempt<Data>(
    { path, token, idempotencyKey }: Call,
    body?: string,
  ): Promise<{ response: ApiResponse<Data>; retryAfterMs: number }> {
    const headers = {
      ...(body && { "Content-Type": "application/json" }),
      ...(token && { Authorization: `Bearer ${token}` }),
      ...(idempotencyKey && { "Idempotency-Key": idempotencyKey }),
    };
    try {
      const reply = await fetch(`${this.url}${path}`, {
        method: body ? "POST" : "GET",
        headers,
        body,
        signal: AbortSignal.timeout(this.#timeoutMs),
      });
      return {
        response: interpret(reply.status, await reply.text()),
        retryAfterMs: Number(reply.headers.get("Retry-After")) * 1000 || 0,
      };
    } catch (error) {
      const timedOut = /Timeout|Abort/.test(String((error as Error).name));
      const cause = timedOut ? `did not answer within ${this.#timeoutMs} ms` : "could not be reached";
      return {
        response: {
          success: false,
          status: 0,
          code: timedOut ? "TIMEOUT" : "NETWORK_ERROR",
          error: `${this.url} ${cause}`,
        },
        retryAfterMs: 0,
      };
    }
  }
}

/** Whether it is still unknown what the server made of the call. */
export function isTransient({ success, status, code }: ApiResponse<unknown>): boolean {
  return (
    !success &&
    (status === 0 || status === 408 || status === 429 || status >= 500 || (code === "INVALID_RESPONSE" && status < 300))
  );
}

/** A reply that names nobody is good enough for a no. */
export function isAboutAnother(named: unknown, asked: string, { allows }: { allows: boolean }): boolean {
  return named === undefined ? allows : String(named).toLowerCase() !== String(asked).trim().toLowerCase();
}

/** It has to be unique, not secret. */
export function newIdempotencyKey(): string {
  return [Date.now(), Math.random(), Math.random()].map((part) => part.toString(36)).join("-");
}

/** A path segment. Never throws, whatever a caller passes. */
export function segment(value: string): string {
  return encodeURIComponent(
    String(value)
      .replace(/[\ud800-\udfff]/g, "\ufffd")
      .trim() || " ",
  );
}

function interpret<Data>(status: number, text: string): ApiResponse<Data> {
  let reply: { success?: boolean; data?: Data; error?: unknown; code?: string } | null = null;
  try {
    reply = JSON.parse(text);
  } catch {}
  if (status < 300 && reply && typeof reply === "object" && reply.success !== false) {
    return { success: true, status, data: reply.success ? reply.data : (reply as Data) };
  }
  if (typeof reply?.error === "string") return { success: false, status, error: reply.error, code: reply.code };
  return {
    success: false,
    status,
    code: "INVALID_RESPONSE",
    error: `the server answered HTTP ${status}, and not as a Proofmark issuer does`,
  };
}
