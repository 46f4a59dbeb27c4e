import { DAY_SECONDS } from "../../../../shared/time.ts";
import type { Quota } from "../../../store/quotas.ts";

export const MAX_DOMAINS_AN_ACCOUNT = 100;
/** From a warning to the revocation. */
export const GRACE_SECONDS = 3 * DAY_SECONDS;

export const PUBLIC_SCANS: Quota = { what: "scans", limit: 30, per: "hour" };
export const CONTROL_CHECKS: Quota = { what: "checks of a domain or an article", limit: 120, per: "hour" };
/** Revocations are not counted: there is at most one for each attestation. */
export const ATTESTATIONS: Quota = { what: "attestations", limit: 200, per: "day" };
/** Each is a transaction, and may be a mail. */
export const RULE_SET_MOVES: Quota = { what: "moves to a new rule set", limit: 100, per: "hour" };
/** A site that hangs takes up to 24 s. With one in ten of those, and 2 s for the others, these check 490,000 a day. */
export const CHECKS_AT_ONCE = 24;
