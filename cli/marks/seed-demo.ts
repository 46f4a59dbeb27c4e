import { asHolder } from "../remote/local-account.ts";
import type { Server } from "../remote/server.ts";
import type { CliKind, DemoPages } from "./kind.ts";

/** Through the routes that every issuer and holder uses. Safe to repeat. */
export async function seedDemo(issuer: Server, kinds: readonly CliKind[]): Promise<DemoPages> {
  const holder = await asHolder(issuer, "Demo publisher");
  const platform = await asHolder(issuer, "Demo platform");
  const seeding = kinds.map(async (kind) => (await kind.loadDemo()).seed({ issuer, holder, platform }));
  return Object.assign({}, ...(await Promise.all(seeding)));
}
