import type { KindRules } from "../../marks/kind.ts";
import { reputationAddresses } from "./addresses.ts";
import { normalizeSid } from "./sid.ts";
import { reputationStanding } from "./standing.ts";

export const reputationRules: KindRules = {
  addresses: reputationAddresses,
  standing: reputationStanding,
  subjectOnPage({ query }) {
    const sid = query.get("sid");
    return sid === null ? null : normalizeSid(sid);
  },
};
