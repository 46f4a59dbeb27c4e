import type { BadgeStyle, Colorway } from "../badge/face.ts";
import { type Hex, shortHash } from "../hex.ts";
import type { Embed } from "../marks/snippets.ts";

/** A look-up by domain passes both gates. One by hash reads the chain alone. */
export type Lookup = { domain: string } | { hash: Hex };

export function lookupSubject(lookup: Lookup): string {
  return "domain" in lookup ? lookup.domain : lookup.hash;
}

/** A hash is never shown with a name: nothing checked that name's subscription. */
export function lookupName(lookup: Lookup): string {
  return "domain" in lookup ? lookup.domain : shortHash(lookup.hash);
}

export function lookupQuery(lookup: Lookup): string {
  return "domain" in lookup ? `domain=${lookup.domain}` : `hash=${lookup.hash}`;
}

export function verifyUrlOf(baseUrl: string, lookup: Lookup): string {
  return `${baseUrl}/verify/?${lookupQuery(lookup)}`;
}

export function embedOf(
  lookup: Lookup,
  { baseUrl, brand, colorway, style }: { baseUrl: string; brand: string; colorway: Colorway; style: BadgeStyle },
): Embed {
  const look = `colorway=${colorway}${style === "seal" ? "" : `&style=${style}`}`;
  return {
    badgeUrl: `${baseUrl}/verify/api/badge?${lookupQuery(lookup)}&${look}`,
    verifyUrl: verifyUrlOf(baseUrl, lookup),
    alt: `${brand} status of ${lookupName(lookup)}`,
    style,
  };
}
