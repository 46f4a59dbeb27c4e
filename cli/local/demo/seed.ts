import { verifyPathOf } from "../../../shared/marks/addresses.ts";
import type { Server } from "../../server.ts";
import { asHolder } from "../local-account.ts";
import { seedBehavior } from "./behavior.ts";
import { seedCard } from "./card.ts";
import { seedDomains } from "./domains.ts";
import { seedReputation } from "./reputation.ts";
import { seedSkill } from "./skill.ts";

/** Through the routes that every issuer and holder uses. Safe to repeat. Returns each demo's page. */
export async function seedDemo(issuer: Server): Promise<Record<string, string>> {
  const holder = await asHolder(issuer, "Demo publisher");
  const platform = await asHolder(issuer, "Demo platform");
  const [certificate, sid] = await Promise.all([
    seedSkill(holder),
    seedReputation(holder, platform),
    seedDomains(issuer),
    seedCard(holder),
    seedBehavior(issuer),
  ]);
  return {
    "Trust Card": verifyPathOf("card", "demo-agent"),
    Behavior: verifyPathOf("behavior", "demo-agent"),
    Reputation: verifyPathOf("reputation", sid),
    Skill: verifyPathOf("skill", certificate),
  };
}
