import { InvalidInput } from "../../../errors.ts";

const MAX_LENGTH = 500;

/** An address that may be published. Whether it may be fetched is the guard's matter. */
export function normalizeServerUrl(typed: string): string {
  const url = /^https?:\/\//i.test(typed.trim()) && URL.canParse(typed.trim()) ? new URL(typed.trim()) : null;
  if (!url) throw new InvalidInput("must be an https URL");
  if (url.username || url.password || /[?#]/.test(url.href))
    throw new InvalidInput(
      "is public for good, so it must have no login, query or fragment; for a server that needs one, use `proofmark notarize --mcp URL`",
    );
  if (url.href.length > MAX_LENGTH) throw new InvalidInput(`must be at most ${MAX_LENGTH} characters`);
  return url.href;
}
