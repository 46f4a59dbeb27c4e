import { createRoute } from "@hono/zod-openapi";
import * as z from "zod";
import type { Hex } from "../../shared/hex.ts";
import { ALGORITHMS } from "../../shared/proof/algorithms.ts";
import { hexSchema } from "../../shared/proof/field-schemas.ts";
import { publicKeySchema } from "../../shared/proof/trust-root.ts";
import { apiRouter, jsonBody } from "../edge/api-router.ts";
import type { Env } from "../edge/env.ts";
import { Refusal } from "../edge/refusal.ts";
import { logOf } from "./log-of.ts";

const newKeysSchema = z
  .array(publicKeySchema)
  .refine(
    (keys) => keys.map(({ alg }) => alg).join() === ALGORITHMS.join(),
    "must be an Ed25519 key, then an ML-DSA-65 key",
  );

/** The two halves of `proofmark keys rotate`. Private keys never pass through them. */
export function keyRoutes(signersOf: (env: Env) => { hasMovedTo(kids: Hex[]): Promise<boolean> }[]) {
  const routes = apiRouter();

  routes.openapi(
    createRoute({
      method: "post",
      path: "/api/admin/keys/announce",
      request: { body: jsonBody(z.strictObject({ keys: newKeysSchema })) },
      responses: { 200: { description: "The trust root, with the new keys beside the old" } },
    }),
    async (c) => {
      await logOf(c.env).announceKeys(c.req.valid("json").keys);
      return c.json(await logOf(c.env).trustRoot());
    },
  );

  routes.openapi(
    createRoute({
      method: "post",
      path: "/api/admin/keys/retire",
      request: { body: jsonBody(z.strictObject({ keep: z.array(hexSchema(8)).length(ALGORITHMS.length) })) },
      responses: { 200: { description: "The trust root, with all other keys retired" } },
    }),
    async (c) => {
      const { keep } = c.req.valid("json");
      const moved = await Promise.all(signersOf(c.env).map((signer) => signer.hasMovedTo(keep)));
      if (moved.includes(false)) throw new Refusal(409, "the new keys are not in use everywhere yet");
      await logOf(c.env).retireAllBut(keep);
      return c.json(await logOf(c.env).trustRoot());
    },
  );

  return routes;
}
