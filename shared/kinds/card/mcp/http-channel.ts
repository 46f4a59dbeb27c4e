// MCP's Streamable HTTP. Each reply is JSON, or an event stream that need not end.
import { createParser } from "eventsource-parser";
import { InvalidInput, Unavailable } from "../../../errors.ts";
import {
  type Answer,
  answerIn,
  byteBudget,
  type Channel,
  type Message,
  MODERN_VERSION,
  StartOver,
} from "./list-tools.ts";

const MAX_REDIRECTS = 3;
const MAX_RESUMPTIONS = 5;
const MAX_RETRY_MS = 2000;
const CLOSING_MS = 1000;

export interface HttpRequest {
  method: string;
  headers: Record<string, string>;
  body?: string;
  signal: AbortSignal;
}

/** It follows no redirect, and throws Unavailable for no answer. */
export type Exchange = (url: URL, request: HttpRequest) => Promise<Response>;

export class NeedsLogin extends InvalidInput {}

export class HttpChannel implements Channel {
  readonly #exchange: Exchange;
  readonly #signal: AbortSignal;
  #spend = byteBudget();
  #url: URL;
  #session: Record<string, string> = {};

  constructor(url: URL, exchange: Exchange, { withinMs }: { withinMs: number }) {
    this.#url = url;
    this.#exchange = exchange;
    this.#signal = AbortSignal.timeout(withinMs);
  }

  async send(message: Message, { version, isProbe }: { version?: string; isProbe?: boolean }): Promise<Answer> {
    if (!version || version === MODERN_VERSION) this.#session = {};
    if (version) this.#session["MCP-Protocol-Version"] = version;
    const headers = {
      "Content-Type": "application/json",
      Accept: "application/json, text/event-stream",
      ...(version === MODERN_VERSION && { "Mcp-Method": message.method }),
    };
    const response = await this.#request({ method: "POST", headers, body: JSON.stringify(message) });
    const { status } = response;
    const session = response.headers.get("Mcp-Session-Id");
    if (session && message.method === "initialize") this.#session["Mcp-Session-Id"] = session;
    const fault = this.#faultOf(response, isProbe);
    if (fault || message.id === undefined) response.body?.cancel().catch(() => {});
    if (fault) throw fault;
    const answer = message.id === undefined ? null : await this.#read(response, message.id);
    return answer ?? { refusal: `HTTP ${status}${status < 300 ? " without JSON-RPC" : ""}` };
  }

  async close(): Promise<void> {
    this.#spend = byteBudget();
    if (!this.#session["Mcp-Session-Id"]) return;
    const request = { method: "DELETE", headers: this.#session, signal: AbortSignal.timeout(CLOSING_MS) };
    await this.#exchange(this.#url, request)
      .then(({ body }) => body?.cancel())
      .catch(() => {});
  }

  #faultOf({ status, headers }: Response, isProbe = false): Error | null {
    if (status === 404 && this.#session["Mcp-Session-Id"])
      return new StartOver("the MCP server keeps losing its session");
    // Some servers fail on the greeting of an era that they do not speak.
    const isDown = status === 408 || status === 429 || (status >= 500 && !(isProbe && status <= 501));
    if (isDown || headers.has("cf-mitigated")) return new Unavailable(`the MCP server answered HTTP ${status}`);
    return status === 401 || status === 403 ? new NeedsLogin(`the MCP server wants a login (HTTP ${status})`) : null;
  }

  /** A redirect is followed within the origin alone, which is what was proved, and all that may see the headers. */
  async #request({ headers, ...rest }: Omit<HttpRequest, "signal">): Promise<Response> {
    for (let redirects = 0; ; redirects++) {
      const response = await this.#exchange(this.#url, {
        ...rest,
        headers: { ...headers, ...this.#session },
        signal: this.#signal,
      });
      const location = response.status >= 300 && response.status < 400 && response.headers.get("Location");
      if (!location) return response;
      response.body?.cancel().catch(() => {});
      const next = URL.canParse(location, this.#url.href) ? new URL(location, this.#url) : null;
      if (next?.origin !== this.#url.origin || redirects === MAX_REDIRECTS)
        throw new InvalidInput("the MCP server redirects elsewhere; give the address that it ends at");
      this.#url = next;
    }
  }

  async #read(first: Response, id: number): Promise<Answer | null> {
    if (!isStream(first)) {
      let text = "";
      for await (const piece of this.#textOf(first)) text += piece;
      return answerIn(text, id, { isWholeReply: true });
    }
    const stream = { answer: null as Answer | null, lastId: "", retryMs: 0 };
    for (let response = first, resumptions = 0; isStream(response); resumptions++) {
      const parser = createParser({
        onEvent({ id: eventId, event = "message", data }) {
          stream.lastId = eventId ?? stream.lastId;
          if (event === "message") stream.answer ??= answerIn(data, id);
        },
        onRetry: (ms) => Object.assign(stream, { retryMs: Math.min(ms, MAX_RETRY_MS) }),
      });
      for await (const piece of this.#textOf(response)) {
        parser.feed(piece);
        if (stream.answer) return stream.answer;
      }
      // A server may hang up early, and send the rest when it is asked again.
      if (!stream.lastId || resumptions === MAX_RESUMPTIONS) break;
      await new Promise((resolve) => setTimeout(resolve, stream.retryMs));
      response = await this.#request({
        method: "GET",
        headers: { Accept: "text/event-stream", "Last-Event-ID": stream.lastId },
      });
    }
    throw new Unavailable("the MCP server hung up before it answered");
  }

  async *#textOf({ body }: Response): AsyncGenerator<string> {
    const [reader, decoder] = [body?.getReader(), new TextDecoder()];
    const cutOff = () =>
      Promise.reject(new Unavailable(`the MCP server ${this.#signal.aborted ? "did not answer in time" : "hung up"}`));
    try {
      while (reader) {
        const { done, value } = await reader.read().catch(cutOff);
        if (done) return;
        this.#spend(value.length);
        yield decoder.decode(value, { stream: true });
      }
    } finally {
      reader?.cancel().catch(() => {});
    }
  }
}

function isStream({ ok, headers }: Response): boolean {
  return ok && /^\s*text\/event-stream/i.test(headers.get("Content-Type") ?? "");
}
