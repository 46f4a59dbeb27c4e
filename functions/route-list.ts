import { accountAdminRoutes } from "./accounts/admin-routes.ts";
import { accountRoutes } from "./accounts/routes.ts";
import { backupRoutes } from "./backup/backup-routes.ts";
import { restoreRoutes } from "./backup/restore-routes.ts";
import { behaviorAdminRoutes } from "./behavior/admin-routes.ts";
import { behaviorRoutes } from "./behavior/routes.ts";
import { billingRoutes } from "./billing/routes.ts";
import { cardRoutes } from "./cards/routes.ts";
import { healthRoute } from "./chain/health-route.ts";
import { domainAdminRoutes } from "./domains/admin-routes.ts";
import { historyRoute } from "./domains/history-route.ts";
import { holderRoutes } from "./domains/holder-routes.ts";
import { holdingRoutes } from "./domains/holding-routes.ts";
import type { Operation, Route } from "./edge/route.ts";
import { logoRoute } from "./issuer/logo-route.ts";
import { doctorRoute, statusRoute } from "./issuer/status-routes.ts";
import { keyRoutes } from "./log/key-routes.ts";
import { logRoutes } from "./log/routes.ts";
import { heldMarksRoute } from "./marks/held-route.ts";
import { CACHED_READS } from "./openapi/cached-reads.ts";
import { descriptionRoutes } from "./openapi/routes.ts";
import { identityRoutes } from "./reputation/identity-routes.ts";
import { reputationRoutes } from "./reputation/routes.ts";
import { skillAdminRoutes } from "./skills/admin-routes.ts";
import { skillRoutes } from "./skills/routes.ts";
import { submitRoute } from "./skills/submit-route.ts";

/** By their heading in the API reference. An entry without a handler is a cached read. */
const GROUPS: Record<string, (Route | Operation)[]> = {
  "Marks and the log": [...CACHED_READS.marks, ...logRoutes],
  Accounts: [...accountRoutes, heldMarksRoute, ...accountAdminRoutes],
  Billing: billingRoutes,
  Domains: [...CACHED_READS.domains, historyRoute, ...holdingRoutes, ...holderRoutes, ...domainAdminRoutes],
  "Trust Cards": [...CACHED_READS.cards, ...cardRoutes],
  Behavior: [...CACHED_READS.behavior, ...behaviorRoutes, ...behaviorAdminRoutes],
  Reputation: [...CACHED_READS.reputation, ...reputationRoutes, ...identityRoutes],
  Skills: [...CACHED_READS.skills, ...skillRoutes, submitRoute, ...skillAdminRoutes],
  Service: [
    healthRoute,
    logoRoute,
    statusRoute,
    doctorRoute,
    ...keyRoutes,
    ...backupRoutes,
    ...restoreRoutes,
    ...descriptionRoutes(operations),
  ],
};

export const ROUTES: Route[] = Object.values(GROUPS)
  .flat()
  .filter((entry) => "handle" in entry);

function operations(): Record<string, Operation[]> {
  return Object.fromEntries(
    Object.entries(GROUPS).map(([tag, entries]) => [
      tag,
      entries.map((entry) => ("handle" in entry ? entry.operation : entry)),
    ]),
  );
}
