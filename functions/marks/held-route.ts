import * as z from "zod";
import { heldMarkSchema } from "../../shared/marks/held-mark.ts";
import { accountsOf } from "../accounts/accounts-of.ts";
import { route } from "../edge/route.ts";
import { SIGNING_REGISTRIES } from "../registry-list.ts";

export const heldMarksRoute = route(
  {
    method: "get",
    path: "/api/account/marks",
    summary: "Your cards, licensed agents, registered agents and skills",
    access: "operator",
    reply: z.object({ marks: z.array(heldMarkSchema) }),
  },
  async ({ env, caller: { accountId } }) => {
    const { cards, behavior, reputation, skills } = SIGNING_REGISTRIES;
    // A license belongs to an address, and so to the account that has confirmed it.
    const addresses = await accountsOf(env).confirmedAddresses(accountId);
    const lists = await Promise.all([
      cards(env).heldBy(accountId),
      behavior(env).heldBy(addresses),
      reputation(env).heldBy(accountId),
      skills(env).heldBy(accountId),
    ]);
    return { marks: lists.flat() };
  },
);
