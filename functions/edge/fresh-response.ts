import { MAX_AGE_SECONDS } from "./reading-cache.ts";

export interface Freshness {
  /** When the reading was taken, in milliseconds. */
  takenAt: number;
  /** When the answer changes by the clock alone, in Unix seconds. */
  changesAt?: number;
  maxAgeSeconds?: number;
}

/** A reply derived from a reading. `Age` counts the time already spent in our caches, so that caches do not stack. */
export function freshResponse(
  request: Request,
  {
    body,
    headers,
    freshness,
    status = 200,
  }: { body: string; status?: number; headers: Record<string, string>; freshness: Freshness },
): Response {
  const etag = `"${checksum(body)}"`;
  const allHeaders = {
    ...headers,
    "Cache-Control": `public, max-age=${freshness.maxAgeSeconds ?? MAX_AGE_SECONDS}`,
    Age: String(ageSeconds(freshness)),
    ETag: etag,
  };
  // Compression on the way turns the tag into W/"…", which still matches.
  const condition = request.headers.get("If-None-Match");
  const unchanged = status === 200 && condition !== null && (condition.includes(etag) || condition.trim() === "*");
  return new Response(unchanged ? null : body, { status: unchanged ? 304 : status, headers: allHeaders });
}

export function freshJson(request: Request, value: object, freshness: Freshness, status = 200): Response {
  return freshResponse(request, {
    status,
    body: JSON.stringify(value),
    headers: { "Content-Type": "application/json" },
    freshness,
  });
}

function ageSeconds({ takenAt, changesAt = Number.POSITIVE_INFINITY }: Freshness): number {
  const now = Date.now();
  // Near an expiry the reply claims to be older, so that no cache keeps it past that moment.
  const agedForExpiry = MAX_AGE_SECONDS - Math.floor(changesAt - now / 1000);
  return Math.min(MAX_AGE_SECONDS, Math.max(0, Math.floor((now - takenAt) / 1000), agedForExpiry));
}

/** Two independent 32-bit multiplicative hashes. An ETag tells versions apart; it does not have to resist forgery. */
function checksum(text: string): string {
  let first = 0x811c9dc5;
  let second = text.length;
  for (let position = 0; position < text.length; position++) {
    const unit = text.charCodeAt(position);
    first = Math.imul(first ^ unit, 0x01000193);
    second = Math.imul(second + unit, 0x5bd1e995) ^ (second >>> 15);
  }
  return `${(first >>> 0).toString(36)}-${(second >>> 0).toString(36)}`;
}
