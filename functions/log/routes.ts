import { createRoute } from "@hono/zod-openapi";
import type { Context } from "hono";
import * as z from "zod";
import { parseTilePath, TILE_WIDTH } from "../../shared/proof/tiles.ts";
import { apiRouter } from "../edge/api-router.ts";
import { cacheGet, cachePut } from "../edge/edge-cache.ts";
import type { AppEnv } from "../edge/env.ts";
import { hashSchema, queryNumberSchema } from "../edge/input-schemas.ts";
import { limitByIp } from "../edge/rate-limit.ts";
import { Refusal } from "../edge/refusal.ts";
import { setting } from "../edge/settings.ts";
import { logOf } from "./log-of.ts";
import { proofResponse } from "./proof-response.ts";

const YEAR_SECONDS = 31_536_000;
const IMMUTABLE = `public, max-age=${YEAR_SECONDS}, immutable`;
const DEFAULT_PAGE_SIZE = 50;

const statementParams = z.object({ id: hashSchema });

export const logRoutes = apiRouter();

logRoutes.get("/.well-known/proofmark.json", async (c) => c.json(await (await publicLog(c)).trustRoot()));

logRoutes.get("/log/checkpoint", async (c) =>
  c.body(await (await publicLog(c)).checkpoint(), 200, { "Content-Type": "text/plain; charset=utf-8" }),
);

logRoutes.get("/log/tile/*", async (c) => {
  const path = c.req.path.slice("/log/".length);
  const tile = parseTilePath(path);
  const read = async () => tile && (await publicLog(c)).tile(tile);
  // A partial tile never changes either, but is soon of no use.
  const bytes = tile?.width === TILE_WIDTH ? await cachedForGood(c, path, read) : await read();
  if (!bytes) throw new Refusal(404, "the log has no such tile");
  return new Response(bytes, { headers: { "Content-Type": "application/octet-stream", "Cache-Control": IMMUTABLE } });
});

logRoutes.openapi(
  createRoute({
    method: "get",
    path: "/api/statements/{id}",
    request: { params: statementParams },
    responses: { 200: { description: "The envelope: exactly the bytes of the log entry, whose keccak256 is the id" } },
  }),
  async (c) => {
    const { id } = c.req.valid("param");
    const bytes = await cachedForGood(c, `statements/${id}`, async () => (await publicLog(c)).statement(id));
    if (!bytes) throw new Refusal(404, "the log has no such statement");
    return new Response(bytes, { headers: { "Content-Type": "application/json", "Cache-Control": IMMUTABLE } });
  },
);

logRoutes.openapi(
  createRoute({
    method: "get",
    path: "/api/statements/{id}/proof",
    request: { params: statementParams },
    responses: { 200: { description: "The envelope with its inclusion proof in the newest checkpoint" } },
  }),
  async (c) => {
    const proof = await (await publicLog(c)).proof(c.req.valid("param").id);
    if (!proof) throw new Refusal(404, "the log has no such statement");
    return proofResponse(proof);
  },
);

logRoutes.openapi(
  createRoute({
    method: "get",
    path: "/api/log/entries",
    request: {
      query: z.object({
        kind: z.string().trim().toLowerCase().max(40).optional(),
        subject: z.string().trim().max(2048).optional(),
        before: queryNumberSchema(),
        limit: queryNumberSchema({ min: 1, max: 1000 }),
      }),
    },
    responses: { 200: { description: "Entries, newest first" } },
  }),
  async (c) => {
    const { limit = DEFAULT_PAGE_SIZE, ...filters } = c.req.valid("query");
    return c.json(await (await publicLog(c)).entries({ ...filters, limit }));
  },
);

async function publicLog(c: Context<AppEnv>) {
  await limitByIp(c.env.RECORD_READ_LIMIT, c.req.raw);
  return logOf(c.env);
}

async function cachedForGood(c: Context<AppEnv>, path: string, read: () => Promise<Uint8Array | null>) {
  const key = `log/${encodeURIComponent(setting(c.env, "LOG_ORIGIN"))}/${path}`;
  const cached = await cacheGet(key);
  if (cached) return cached;
  const bytes = await read();
  if (bytes) c.executionCtx.waitUntil(cachePut(key, bytes, YEAR_SECONDS));
  return bytes;
}
