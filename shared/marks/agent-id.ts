import { InvalidInput } from "../errors.ts";

/** In lowercase, so that no two agents differ by letter case alone. Null for anything else. */
export function asAgentId(typed: string): string | null {
  const id = typed.trim();
  return /^[a-z0-9]([a-z0-9._-]{0,62}[a-z0-9])?$/i.test(id) ? id.toLowerCase() : null;
}

export function normalizeAgentId(typed: string): string {
  const id = asAgentId(typed);
  if (!id) {
    throw new InvalidInput(
      "an agent id is 1 to 64 letters, digits, dots, hyphens or underscores, with a letter or digit at each end",
    );
  }
  return id;
}
