// A mark's page or badge address, as people copy it from a browser or a README.
import { hexToBytes } from "@noble/hashes/utils.js";
import { InvalidInput } from "../errors.ts";
import { isSameHost } from "../net/origins.ts";
import { queryOf } from "../net/url-query.ts";
import { failed } from "../verifier/outcome.ts";
import { buildReport } from "../verifier/report.ts";
import type { Sources } from "../verifier/sources.ts";
import type { KindRules, Verified } from "./kind.ts";

const PAGE = /^\/verify(?:\/index(?:\.html)?|\/([^/]+))?\/?$/;
const BADGE = /^\/api\/marks\/([^/]+)\/([^/]+)\/badge\.svg$/;
/** GitHub shows a README's images through a proxy, whose address ends with the image's own in hex. */
const PROXIED_IMAGE = /^https:\/\/camo\.githubusercontent\.com\/[0-9a-f]+\/((?:[0-9a-f]{2})+)$/;

export interface MarkAddress {
  origin: string;
  rules: KindRules;
  subject: string;
}

/**
 * Null for any other text. It goes by the form alone: a host that could say "I am no issuer" would have its address
 * taken for its domain, and that verified in place of the mark. Throws InvalidInput for an address that is damaged,
 * or is not of `expectedKind`.
 */
export function markAt(typed: string, kinds: readonly KindRules[], expectedKind?: string): MarkAddress | null {
  const url = urlOf(typed);
  if (!url) return null;
  for (const rules of kinds) {
    const subject = subjectAt(url, rules);
    if (!subject) continue;
    const { kind } = rules.addresses;
    if (expectedKind !== undefined && expectedKind !== kind)
      throw new InvalidInput(`that is the address of a mark of kind ${kind}, not ${expectedKind}`);
    return { origin: url.origin, rules, subject };
  }
  const [, unknownKind] = BADGE.exec(url.pathname) ?? [];
  if (unknownKind) throw new InvalidInput(`this version does not know marks of kind ${unknownKind}`);
  return null;
}

/** A no for another issuer's address: the same name under this one is another mark. */
export function ofOtherIssuer({ origin, subject }: MarkAddress, { root, issuer }: Sources): Verified | null {
  if ([root.log.url, issuer.baseUrl].some((url) => isSameHost(url, origin))) return null;
  const detail = `The address is at ${origin}, and the trust root is that of ${new URL(root.log.url).origin}. If you meant that site's own domain, name the surface Domain.`;
  return { report: buildReport({ subject, statementId: null }, { key: failed("other_issuer", detail) }), proof: null };
}

function subjectAt({ pathname, search }: URL, rules: KindRules): string | null {
  const path = pathname.replace(/\/{2,}/g, "/");
  const query = queryOf({ url: search });
  const page = PAGE.exec(path);
  if (page) return rules.subjectOnPage({ query, nameInPath: decodeSegment(page[1] ?? "") });
  const [, kind, segment = ""] = BADGE.exec(path) ?? [];
  if (kind !== rules.addresses.kind) return rules.subjectAtPath?.({ path, query }) ?? null;
  return (rules.subjectOf ?? String)(decodeSegment(segment));
}

export function decodeSegment(segment: string): string {
  try {
    return decodeURIComponent(segment);
  } catch {
    throw new InvalidInput("the address has a % that escapes nothing");
  }
}

function urlOf(typed: string): URL | null {
  // Without what a sentence, Markdown or HTML puts around it and into it.
  const text = typed
    .trim()
    .replace(/^[<("']{1,3}|[>)"'.,;]{1,4}$/g, "")
    .replace(/\\(?=[&=_?])/g, "")
    .replace(/&#(?:0*38|x26);/gi, "&");
  const [, hex] = PROXIED_IMAGE.exec(text) ?? [];
  if (hex) return urlOf(new TextDecoder().decode(hexToBytes(hex)));
  // A domain is read from a URL without its scheme too, so such an address would pass for its issuer's domain.
  const bare = text.replace(/^\/\//, "");
  const address = /^https?:\/\//i.test(text)
    ? text
    : /^(localhost|127\.0\.0\.1)(:\d+)?\//i.test(bare)
      ? `http://${bare}`
      : /^[^/\\.@\s][^/\\@\s]*\.[^/\\@\s]+\//.test(bare) && `https://${bare}`;
  return address && URL.canParse(address) ? new URL(address) : null;
}
