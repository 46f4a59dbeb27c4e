import { Hono } from "hono";
import { InvalidInput } from "../../shared/errors.ts";
import { freshJson } from "../cache/fresh-response.ts";
import { Refusal } from "../http/refusal.ts";
import { logOf } from "../log/object.ts";
import { proofResponse } from "../log/proof-response.ts";
import type { AppEnv } from "../settings/env.ts";
import { badgeResponse } from "./badge-response.ts";
import type { Kind } from "./kind.ts";

export function markRoutes(list: readonly Kind[]): Hono<AppEnv> {
  const kinds = new Map(list.map(({ name, marks }) => [name, marks]));
  const routes = new Hono<AppEnv>();
  const kindNamed = (name: string) => {
    const kind = kinds.get(name);
    if (!kind) throw new Refusal(404, `kind must be one of: ${[...kinds.keys()].join(", ")}`);
    return kind;
  };

  routes.get("/api/marks/:kind/:subject", async (c) => {
    const { mark, freshness } = await kindNamed(c.req.param("kind")).view(c, c.req.param("subject"));
    return freshJson(c.req.raw, mark ?? { error: "there is no such mark" }, freshness, mark ? 200 : 404);
  });

  routes.get("/api/marks/:kind/:subject/badge.svg", (c) => {
    const kind = kinds.get(c.req.param("kind"));
    const subject = c.req.param("subject");
    return badgeResponse(c, {
      view: () => kind?.view(c, subject) ?? Promise.reject(new InvalidInput("no such kind of mark")),
      name: () => kind?.nameOf(subject) ?? "",
      errorHeaders: kind?.errorBadgeHeaders ?? {},
    });
  });

  routes.get("/api/marks/:kind/:subject/proof", async (c) => {
    const kind = kindNamed(c.req.param("kind"));
    const statementId = await kind.newestStatementId(c, c.req.param("subject"));
    if (!statementId) throw new Refusal(404, "nothing has been stated about this subject");
    const proof = await logOf(c.env).proof(statementId);
    return proof ? proofResponse(proof) : c.json({ statementId }, 202, { "Retry-After": "1" });
  });

  return routes;
}
