import type { KindRules } from "../../marks/kind.ts";
import { decodeSegment } from "../../marks/mark-address.ts";
import { decodeText } from "../../text/decode-text.ts";
import { parseJson } from "../../text/parse-json.ts";
import { cardAddresses } from "./addresses.ts";
import { parseCardFile, verifyCardFile } from "./card-file.ts";
import { cardName } from "./card-name.ts";
import { cardStanding } from "./standing.ts";

export const cardRules: KindRules = {
  addresses: cardAddresses,
  standing: cardStanding,
  subjectOnPage({ query }) {
    const agentId = query.get("card");
    return agentId === null ? null : cardName(agentId, query.get("version"));
  },
  subjectAtPath({ path, query }) {
    const [, agentId] = /^\/api\/badge\/([^/]+)$/.exec(path) ?? [];
    return agentId ? cardName(decodeSegment(agentId), query.get("version")) : null;
  },
  /** A badge, or a saved API reply. */
  openFile(bytes) {
    if (!/^\s*</.test(decodeText(bytes)) && !("card" in Object(parseJson(bytes)))) return null;
    const file = parseCardFile(bytes);
    return (trust) => verifyCardFile(file, trust);
  },
  isAbout({ subject, claims }, typed) {
    const [id, version] = typed.trim().toLowerCase().split("@");
    // A revocation of all versions names none.
    const isOfVersion =
      !version || claims.version === null || String(claims.version).toLowerCase() === version.replace(/^v/, "");
    return subject.toLowerCase() === id && isOfVersion;
  },
};
