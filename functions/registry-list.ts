import { accountsOf } from "./accounts/accounts-of.ts";
import { licensesOf } from "./behavior/licenses-of.ts";
import { billingOf } from "./billing/billing-of.ts";
import { cardsOf } from "./cards/cards-of.ts";
import { domainsOf } from "./domains/domains-of.ts";
import { reputationsOf } from "./reputation/reputations-of.ts";
import { skillsOf } from "./skills/skills-of.ts";

/** The registries that issue statements. */
export const SIGNING_REGISTRIES = {
  domains: domainsOf,
  skills: skillsOf,
  reputation: reputationsOf,
  behavior: licensesOf,
  cards: cardsOf,
};

export const REGISTRIES = { accounts: accountsOf, billing: billingOf, ...SIGNING_REGISTRIES };
