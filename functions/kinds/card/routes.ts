import * as z from "zod";
import { publisherOf } from "../../../shared/accounts/publisher.ts";
import { type CardClaims, trustReplySchema, versionPageSchema } from "../../../shared/kinds/card/card.ts";
import { cardName, versionFromQuery } from "../../../shared/kinds/card/card-name.ts";
import {
  agentIdSchema,
  MANIFEST_SCHEMA_PATH,
  manifestJsonSchema,
  manifestSchema,
  versionSchema,
} from "../../../shared/kinds/card/manifest.ts";
import { LISTING_LIMITS, type ToolList, toolListSchema } from "../../../shared/kinds/card/mcp/tool-list.ts";
import {
  blockCard,
  evaluatePolicy,
  evaluationSchema,
  POLICY_NAMES,
  policyFileSchema,
} from "../../../shared/kinds/card/policy.ts";
import { hexSchema } from "../../../shared/proof/field-schemas.ts";
import { choiceSchema, normalizedBy, publishedLineSchema } from "../../../shared/text/input-schemas.ts";
import { GO_NO_GO_MAX_AGE_SECONDS } from "../../cache/reading-cache.ts";
import { pageQuerySchema } from "../../http/paging.ts";
import { Refusal } from "../../http/refusal.ts";
import { MAX_BODY_BYTES, parseInput, route } from "../../http/route.ts";
import { describeQuota } from "../../store/quotas.ts";
import * as limits from "./limits.ts";
import { cardReadings } from "./marks.ts";
import { cardsOf } from "./object.ts";
import { withServedTools } from "./served-tools.ts";

export const params = z.object({ agentId: agentIdSchema });
export const versionQuery = z.object({ version: normalizedBy(versionFromQuery).optional() });
const NO_CARD = { 404: "No such agent or version" };

export const cardRoutes = [
  route(
    {
      method: "get",
      path: MANIFEST_SCHEMA_PATH,
      summary: "The JSON Schema of an agent's manifest",
      access: "public",
      reply: z.looseObject({}),
    },
    () => Response.json(manifestJsonSchema(), { headers: { "Cache-Control": "public, max-age=3600" } }),
  ),

  route(
    {
      method: "post",
      path: "/api/trust",
      summary: "Notarize a manifest",
      access: "operator",
      body: manifestSchema.extend({
        mcpTools: toolListSchema
          .optional()
          .describe("In place of `mcp`: an MCP server's tools, as its publisher listed them"),
      }),
      maxBodyBytes: MAX_BODY_BYTES + LISTING_LIMITS.bytes,
      reply: trustReplySchema,
      statuses: {
        200: "The same manifest was notarized before, and this is its card",
        201: "A new card",
        409: "This version has a different manifest, or other tools",
        429: `${describeQuota(limits.NOTARIZATIONS)}; ${describeQuota(limits.LISTINGS)}`,
      },
    },
    async ({ env, caller, body: { mcpTools, ...body }, rawBody }) => {
      // As it was sent: the parser's copy could lack a member that has to count.
      const sent = mcpTools && (rawBody as { mcpTools: ToolList }).mcpTools;
      const { isNew, outdated } = await withServedTools(
        env,
        { accountId: caller.accountId, manifest: body, sent },
        (served) => cardsOf(env).notarize(publisherOf(caller), body, served),
      );
      await cardReadings.drop(body.agentId, cardName(body.agentId, body.version), ...outdated);
      return Response.json((await cardsOf(env).record(body.agentId, body.version))?.reply, {
        status: isNew ? 201 : 200,
      });
    },
  ),

  route(
    {
      method: "get",
      path: "/api/trust/:agentId/versions",
      summary: "An agent's versions, highest first, with what each changed",
      access: "public",
      params,
      query: pageQuerySchema,
      reply: versionPageSchema,
      statuses: NO_CARD,
    },
    ({ c, env, params: { agentId }, query }) =>
      cardReadings.ask(c, agentId, () => cardsOf(env).versions(agentId, query)),
  ),

  route(
    {
      method: "post",
      path: "/api/trust/:agentId/revoke",
      summary: "Revoke one version's card, or all; the issuer's revocation also blocks the agent id",
      access: "operator or issuer",
      params,
      query: versionQuery,
      // Strict, since a mistyped `version` would revoke every card.
      body: z.strictObject({ version: versionSchema.nullish(), reason: publishedLineSchema(280) }),
      reply: z.object({
        agentId: z.string(),
        revoked: z.boolean(),
        versions: z.array(z.string()),
        statementId: hexSchema(32),
      }),
      statuses: { ...NO_CARD, 409: "Already revoked" },
    },
    async ({ env, caller, params: { agentId }, query, body }) => {
      const accountId = caller === "issuer" ? null : caller.accountId;
      const reply = await cardsOf(env).revoke(agentId, {
        accountId,
        version: body.version ?? query.version ?? null,
        reason: body.reason,
      });
      await cardReadings.drop(agentId, ...reply.versions.map((version) => cardName(agentId, version)));
      return reply;
    },
  ),

  route(
    {
      method: "post",
      path: "/api/trust/:agentId/evaluate",
      summary: "Hold a card against a policy",
      access: "public",
      params,
      query: versionQuery,
      body: z.object({
        policy: z
          .union([z.string(), z.looseObject({})], "must be a policy's name, or a policy")
          .meta({ example: "normal" }),
        version: versionSchema.nullish(),
      }),
      reply: evaluationSchema,
      statuses: NO_CARD,
    },
    async ({ c, params: { agentId }, query, body }) => {
      // Apart, since a union's error would not name the field.
      const { policy } =
        typeof body.policy === "string"
          ? parseInput(z.object({ policy: choiceSchema(POLICY_NAMES).transform((name) => ({ extends: name })) }), body)
          : parseInput(z.object({ policy: policyFileSchema }), body);
      const name = cardName(agentId, body.version ?? query.version);
      const reply = (await cardReadings.get(c, name, GO_NO_GO_MAX_AGE_SECONDS)).record?.reply;
      if (!reply) throw new Refusal(404, `there is no card of ${name}`);
      if (reply.revoked) return blockCard("card.revoked", `the card is revoked: ${reply.revokeReason}`);
      if (!reply.signatureValid) return blockCard("card.invalid", "the card's signature does not verify");
      const toolsChanged = reply.warnings?.includes("tools_changed");
      return evaluatePolicy({ ...(reply.card.statement.claims as CardClaims), toolsChanged }, policy);
    },
  ),
];
