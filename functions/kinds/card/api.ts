import * as z from "zod";
import { trustReplySchema } from "../../../shared/kinds/card/card.ts";
import type { Operation } from "../../http/route.ts";
import { BADGE_QUERY, CACHED_BADGE, CACHED_READ } from "../../marks/cached-operations.ts";
import type { KindApi } from "../../marks/kind.ts";
import { cardsOf } from "./object.ts";
import { cardRoutes } from "./routes.ts";
import { toolRoutes } from "./tool-routes.ts";

const agent = z.object({ agentId: z.string().meta({ example: "my-agent" }) });
const version = { version: z.string().meta({ example: "1.0.0" }).optional() };

const cachedReads: Operation[] = [
  {
    ...CACHED_READ,
    path: "/api/trust/:agentId",
    summary: "An agent's Trust Card, by default of its highest version",
    params: agent,
    query: z.object(version),
    reply: trustReplySchema,
    repliesAlsoWith: [410],
    statuses: { ...CACHED_READ.statuses, 410: "The card is revoked" },
  },
  {
    ...CACHED_BADGE,
    path: "/api/badge/:agentId",
    summary: "A card's badge, which carries its proof",
    params: agent,
    query: z.object({ ...version, ...BADGE_QUERY }),
  },
];

export const cardApi: KindApi = {
  heading: "Trust Cards",
  routes: [...cachedReads, ...cardRoutes, ...toolRoutes],
  heldBy: (env, accountId) => cardsOf(env).heldBy(accountId),
};
