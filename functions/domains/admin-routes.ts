import { createRoute } from "@hono/zod-openapi";
import * as z from "zod";
import { SURFACES, type Subscription } from "../../shared/domains/attestation.ts";
import { subscriptionStatus } from "../../shared/domains/status.ts";
import { parseTarget, type Target } from "../../shared/domains/target.ts";
import { nowSeconds } from "../../shared/time.ts";
import { apiRouter, jsonBody } from "../edge/api-router.ts";
import type { Env } from "../edge/env.ts";
import { lineSchema, publishedLineSchema } from "../edge/input-schemas.ts";
import { domainsOf } from "./domains-of.ts";
import { issuedResponse } from "./issued-response.ts";
import { dropReadings } from "./readings.ts";

// The year 5138. Anything later was meant in milliseconds.
const MAX_UNIX_SECONDS = 1e11;

const domainParams = z.object({ domain: z.string() });
const targetSchema = z.string().max(2048);
const surfaceSchema = z.preprocess(
  (name) => SURFACES.find((surface) => surface.toLowerCase() === String(name).toLowerCase()) ?? name,
  z.enum(SURFACES),
);
const ISSUED_RESPONSES = {
  201: { description: "Mined" },
  202: { description: "Stored, and still queued for the chain" },
};

export const domainAdminRoutes = apiRouter();

domainAdminRoutes.openapi(
  createRoute({
    method: "put",
    path: "/api/admin/subscriptions/{domain}",
    request: {
      params: domainParams,
      body: jsonBody(
        z.object({
          plan: publishedLineSchema(64),
          expiresAt: z.int().min(0).max(MAX_UNIX_SECONDS, "must be in Unix seconds, not milliseconds"),
        }),
      ),
    },
    responses: { 200: { description: "The subscription and its status" } },
  }),
  async (c) => {
    const target = parseTarget(c.req.valid("param").domain, "Domain");
    return c.json(await setSubscription(c.env, target, { domain: target.subject, ...c.req.valid("json") }));
  },
);

domainAdminRoutes.openapi(
  createRoute({
    method: "delete",
    path: "/api/admin/subscriptions/{domain}",
    request: { params: domainParams },
    responses: { 200: { description: "The domain has no subscription now" } },
  }),
  async (c) => c.json(await setSubscription(c.env, parseTarget(c.req.valid("param").domain, "Domain"), null)),
);

domainAdminRoutes.openapi(
  createRoute({
    method: "post",
    path: "/api/admin/attestations",
    request: {
      headers: z.object({ "idempotency-key": lineSchema(200).optional() }),
      body: jsonBody(z.object({ target: targetSchema, surface: surfaceSchema, score: z.int().min(0).max(100) })),
    },
    responses: ISSUED_RESPONSES,
  }),
  (c) => {
    const { target, surface, score } = c.req.valid("json");
    const idempotencyKey = c.req.valid("header")["idempotency-key"];
    return issuedResponse(
      c.env,
      domainsOf(c.env).declare({ target: parseTarget(target, surface), score, idempotencyKey }),
    );
  },
);

domainAdminRoutes.openapi(
  createRoute({
    method: "post",
    path: "/api/admin/revocations",
    request: {
      body: jsonBody(
        z.object({ target: targetSchema, surface: surfaceSchema.optional(), reason: publishedLineSchema(280) }),
      ),
    },
    responses: ISSUED_RESPONSES,
  }),
  (c) => issuedResponse(c.env, domainsOf(c.env).revoke(c.req.valid("json"))),
);

async function setSubscription(env: Env, target: Target, subscription: Subscription | null) {
  await domainsOf(env).setSubscription(target, subscription);
  await dropReadings(target);
  return { status: subscriptionStatus(subscription, nowSeconds()), subscription };
}
