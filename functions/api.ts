import { Hono } from "hono";
import { authorize } from "./accounts/access.ts";
import type { AppEnv } from "./edge/env.ts";
import { passErrorsUp } from "./edge/frame.ts";
import { servePage } from "./edge/pages.ts";
import { Refusal } from "./edge/refusal.ts";
import { ROUTES } from "./route-list.ts";

/** Every route but the cached public reads, and then the pages. */
export const api = new Hono<AppEnv>();
passErrorsUp(api);

for (const { operation, handle } of ROUTES)
  api.on(operation.method, [operation.path, ...(operation.aliases ?? [])], handle);

api.notFound(async ({ req, env }) => {
  if (req.path.startsWith("/api/admin/")) await authorize({ access: "issuer" }, req.raw, env);
  const isPage = (req.method === "GET" || req.method === "HEAD") && !req.path.includes("/api/");
  if (!isPage) throw new Refusal(404, "no such route");
  return servePage(req.raw, env);
});
