// Finished replies by URL, in front of the router: a warm badge costs a look-up and two headers.
import { LRUCache } from "lru-cache";
import type { Lease } from "./reading-cache.ts";

const MEMORY_BYTES = 12 * 1024 * 1024;
const ENTRY_OVERHEAD_BYTES = 2048;

export interface WarmReply {
  status: number;
  body: string;
  etag: string;
  headers: Headers;
  /** It is served only while its reading is the current one, and before `until`, in milliseconds. */
  lease: Lease;
  until: number;
  ageAt(now: number): number;
  /** What its route does for every request, such as counting it. It may throw a refusal. */
  onServe?(request: Request): void;
}

const replies = new LRUCache<string, WarmReply & { age: number }>({
  maxSize: MEMORY_BYTES,
  sizeCalculation: ({ body }, url) => ENTRY_OVERHEAD_BYTES + 2 * (url.length + body.length),
});

export function keepWarm(url: string, reply: WarmReply): void {
  replies.set(url, { ...reply, age: -1 });
}

export function warmResponse(request: Request): Response | null {
  const reply = replies.get(request.url);
  const now = Date.now();
  if (!reply?.lease.isCurrent || now >= reply.until || request.method !== "GET") return null;
  reply.onServe?.(request);

  // A Response copies its headers, so one set serves every request.
  const { headers } = reply;
  const age = reply.ageAt(now);
  if (age !== reply.age) headers.set("Age", String(age));
  reply.age = age;
  headers.set("X-Request-Id", crypto.randomUUID());
  return conditionalResponse(request, reply);
}

export function conditionalResponse(
  request: Request,
  { status, body, etag, headers }: Pick<WarmReply, "status" | "body" | "etag" | "headers">,
): Response {
  // Compression on the way turns the tag into W/"…", which still matches.
  const condition = request.headers.get("If-None-Match");
  const unchanged = condition !== null && status === 200 && (condition.includes(etag) || condition.trim() === "*");
  return unchanged ? new Response(null, { status: 304, headers }) : new Response(body, { status, headers });
}
