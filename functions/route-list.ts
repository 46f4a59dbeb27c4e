import { accountAdminRoutes } from "./accounts/admin-routes.ts";
import { accountRoutes } from "./accounts/routes.ts";
import { behaviorAdminRoutes } from "./behavior/admin-routes.ts";
import { behaviorRoutes } from "./behavior/routes.ts";
import { cardRoutes } from "./cards/routes.ts";
import { healthRoute } from "./chain/health-route.ts";
import { domainAdminRoutes } from "./domains/admin-routes.ts";
import { historyRoute } from "./domains/history-route.ts";
import { holderRoutes } from "./domains/holder-routes.ts";
import { holdingRoutes } from "./domains/holding-routes.ts";
import type { Route } from "./edge/route.ts";
import { statusRoute } from "./issuer/status-route.ts";
import { keyRoutes } from "./log/key-routes.ts";
import { logRoutes } from "./log/routes.ts";

export const ROUTES: Route[] = [
  healthRoute,
  statusRoute,
  ...logRoutes,
  ...keyRoutes,
  ...accountRoutes,
  ...accountAdminRoutes,
  historyRoute,
  ...holdingRoutes,
  ...holderRoutes,
  ...domainAdminRoutes,
  ...cardRoutes,
  ...behaviorRoutes,
  ...behaviorAdminRoutes,
];
