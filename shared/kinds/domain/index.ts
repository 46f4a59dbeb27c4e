import { InvalidInput } from "../../errors.ts";
import type { KindRules } from "../../marks/kind.ts";
import { domainAddresses } from "./addresses.ts";
import { SURFACES } from "./attestation.ts";
import { lookupOfSubject, lookupSubject } from "./lookup.ts";
import { domainStanding } from "./standing.ts";
import { lookupFromQuery, parseLookup } from "./target.ts";
import { verifyLookup } from "./verify-lookup.ts";

export const domainRules: KindRules = {
  addresses: domainAddresses,
  standing: domainStanding,
  subjectOnPage: ({ query }) => subjectIn(query),
  subjectAtPath: ({ path, query }) => (/^(\/verify)?\/api\/badge$/.test(path) ? subjectIn(query) : null),
  subjectOf(typed, hint) {
    const surface = SURFACES.find((name) => name.toLowerCase() === hint?.toLowerCase());
    if (hint !== undefined && !surface) throw new InvalidInput(`surface must be one of ${SURFACES.join(", ")}`);
    return lookupSubject(parseLookup(typed, surface));
  },
  verifySubject: (subject, sources) => verifyLookup(lookupOfSubject(subject), sources),
};

function subjectIn(query: URLSearchParams): string | null {
  return query.has("domain") || query.has("hash") ? lookupSubject(lookupFromQuery(query)) : null;
}
