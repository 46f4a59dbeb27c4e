import type { KindRules } from "../../marks/kind.ts";
import { skillAddresses } from "./addresses.ts";
import { asCertificateId, normalizeCertificateId } from "./certificate-id.ts";
import { skillStanding } from "./standing.ts";

export const skillRules: KindRules = {
  addresses: skillAddresses,
  standing: skillStanding,
  subjectOnPage({ query }) {
    const id = query.get("certificate");
    return id === null ? null : normalizeCertificateId(id);
  },
  // What `skills add` is given, which a browser follows to the page.
  subjectAtPath: ({ path }) => asCertificateId(/^\/skills\/([^/]+)\/?$/.exec(path)?.[1] ?? ""),
};
