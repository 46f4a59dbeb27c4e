import type { Server } from "../../server.ts";
import { asHolder } from "../local-account.ts";
import { seedBehavior } from "./behavior.ts";
import { seedCard } from "./card.ts";
import { seedDomains } from "./domains.ts";

/** Through the same routes as any issuer and holder. Safe to repeat after an interruption. */
export async function seedDemo(issuer: Server): Promise<void> {
  const holder = await asHolder(issuer, "Demo publisher");
  await Promise.all([seedDomains(issuer), seedCard(holder), seedBehavior(issuer)]);
}
