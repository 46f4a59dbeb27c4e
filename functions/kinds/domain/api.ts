import * as z from "zod";
import { attestationReplySchema } from "../../../shared/kinds/domain/reply-schemas.ts";
import { hexSchema } from "../../../shared/proof/field-schemas.ts";
import type { Operation } from "../../http/route.ts";
import { BADGE_QUERY, CACHED_BADGE, CACHED_READ, CACHED_STATUSES } from "../../marks/cached-operations.ts";
import type { KindApi } from "../../marks/kind.ts";
import { checkFollower } from "./follower-check.ts";
import { domainPlan } from "./plan.ts";
import { domainAdminRoutes } from "./routes/admin-routes.ts";
import { attestationRoutes } from "./routes/attestation-routes.ts";
import { controlRoutes } from "./routes/control-routes.ts";
import { historyRoute } from "./routes/history-route.ts";

const lookup = { domain: z.string().meta({ example: "shop.example" }).optional(), hash: hexSchema(32).optional() };

const cachedReads: Operation[] = [
  {
    ...CACHED_BADGE,
    path: "/api/badge",
    aliases: ["/verify/api/badge"],
    summary: "The badge of a domain or a target hash",
    query: z.object({ ...lookup, ...BADGE_QUERY }),
  },
  {
    ...CACHED_READ,
    path: "/api/attestation",
    aliases: ["/verify/api/attestation"],
    summary: "Whether a domain or a target hash is verified",
    query: z.object(lookup),
    reply: attestationReplySchema,
    statuses: CACHED_STATUSES,
  },
];

export const domainApi: KindApi = {
  checks: { "chain follower": checkFollower },
  heading: "Domains",
  routes: [...cachedReads, historyRoute, ...controlRoutes, ...attestationRoutes, ...domainAdminRoutes],
  sells: domainPlan,
};
