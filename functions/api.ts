import { writerOf } from "./chain/connection.ts";
import { healthRoutes } from "./chain/health-routes.ts";
import { domainAdminRoutes } from "./domains/admin-routes.ts";
import { domainsOf } from "./domains/domains-of.ts";
import { historyRoutes } from "./domains/history-routes.ts";
import { requireAdmin } from "./edge/admin-auth.ts";
import { apiRouter, normalizeBody } from "./edge/api-router.ts";
import { passErrorsUp } from "./edge/frame.ts";
import { servePage } from "./edge/pages.ts";
import { Refusal } from "./edge/refusal.ts";
import { keyRoutes } from "./log/key-routes.ts";
import { logOf } from "./log/log-of.ts";
import { logRoutes } from "./log/routes.ts";

/** Every route but the cached public reads. */
export const api = apiRouter();
passErrorsUp(api);

api.use("/api/admin/*", requireAdmin);
api.use(normalizeBody);

api.route("/", healthRoutes);
api.route("/", logRoutes);
api.route(
  "/",
  keyRoutes((env) => [domainsOf(env)]),
);
api.route("/", historyRoutes);
api.route("/", domainAdminRoutes);

api.get("/api/admin/status", async ({ env, json }) => {
  const [writer, log, domains] = await Promise.all([
    writerOf(env).status(),
    logOf(env).status(),
    domainsOf(env).outboxStatus(),
  ]);
  return json({ writer, log, outboxes: { domains } });
});

api.notFound((c) => {
  const isPage = (c.req.method === "GET" || c.req.method === "HEAD") && !c.req.path.includes("/api/");
  if (!isPage) throw new Refusal(404, "no such route");
  return servePage(c.req.raw, c.env);
});
