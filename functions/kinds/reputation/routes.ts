import * as z from "zod";
import { profileSchema } from "../../../shared/accounts/account.ts";
import { apiKeyPrefix } from "../../../shared/accounts/api-key.ts";
import { publisherOf } from "../../../shared/accounts/publisher.ts";
import * as replies from "../../../shared/kinds/reputation/reply-schemas.ts";
import {
  configReportSchema,
  registrationSchema,
  transactionSchema,
} from "../../../shared/kinds/reputation/request-schemas.ts";
import { idempotencyHeaderSchema, publishedLineSchema, queryNumberSchema } from "../../../shared/text/input-schemas.ts";
import { accountsOf } from "../../accounts/object.ts";
import { profileOf } from "../../accounts/routes.ts";
import { clientNetwork } from "../../http/rate-limit.ts";
import { Refusal } from "../../http/refusal.ts";
import { route } from "../../http/route.ts";
import { describeQuota } from "../../store/quotas.ts";
import * as limits from "./limits.ts";
import { reputationsOf } from "./object.ts";
import { reputationReadings } from "./readings.ts";
import { at, NO_AGENT, sidParams } from "./route-parts.ts";

const pageQuery = z.object({
  limit: queryNumberSchema({ min: 1 })
    .transform((limit) => Math.min(limit ?? 50, 200))
    .describe("50 by default, and at most 200"),
  offset: queryNumberSchema().transform((offset) => offset ?? 0),
});
const REGISTERED = { 201: "Registered", 409: "An agent with this name and configuration exists" };

export const reputationRoutes = [
  route(
    {
      ...at("post", "/register/self"),
      summary: "Register an agent with an account of its own; it starts at 300",
      access: "public",
      body: registrationSchema,
      reply: replies.registeredSchema.extend({ api_key: z.string(), api_key_prefix: z.string() }),
      statuses: { ...REGISTERED, 429: describeQuota(limits.SELF_REGISTRATIONS) },
    },
    async ({ env, request, body }) => {
      const agent = await reputationsOf(env).registerSelf(body, clientNetwork(request));
      await reputationReadings.drop(agent.sid);
      return {
        ...agent,
        api_key_prefix: apiKeyPrefix(agent.api_key),
        message: `${agent.message}. Keep the api_key: it is shown this once.`,
      };
    },
  ),

  route(
    {
      ...at("post", "/register"),
      summary: "Register an agent under your account; an approved operator's starts at 500",
      access: "account",
      body: registrationSchema,
      reply: replies.registeredSchema,
      statuses: { ...REGISTERED, 429: describeQuota(limits.LOGGED_CHANGES.operator) },
    },
    async ({ env, caller, body }) => {
      const agent = await reputationsOf(env).register(publisherOf(caller), body);
      await reputationReadings.drop(agent.sid);
      return agent;
    },
  ),

  route(
    {
      ...at("post", "/transactions"),
      summary: "Report a transaction, as the agent's owner or as an approved operator",
      access: "account",
      leasesKey: true,
      headers: idempotencyHeaderSchema,
      body: transactionSchema,
      reply: replies.recordedSchema,
      statuses: { ...NO_AGENT, 409: "The Idempotency-Key was used for something else" },
    },
    async ({ c, env, caller, headers, body }) => {
      const reply = await reputationsOf(env).report(publisherOf(caller), body, headers["idempotency-key"]);
      reputationReadings.dropOften(c, body.sid);
      return reply;
    },
  ),

  route(
    {
      ...at("get", "/score/:sid"),
      summary: "Any agent's score, with its dimensions",
      access: "account",
      params: sidParams,
      reply: replies.reputationSchema,
      statuses: NO_AGENT,
    },
    ({ env, params }) => reputationsOf(env).score(params.sid),
  ),

  route(
    {
      ...at("get", "/report/:sid"),
      summary: "Any agent's score, with its history, newest first",
      access: "account",
      params: sidParams,
      query: pageQuery,
      reply: replies.reportSchema,
      statuses: NO_AGENT,
    },
    ({ env, caller, params, query }) =>
      reputationsOf(env).fullReport(params.sid, { ...query, reader: caller.accountId }),
  ),

  route(
    {
      ...at("post", "/agents/:sid/config"),
      summary: "Report your agent's configuration; a change decays its scores",
      access: "account",
      params: sidParams,
      body: configReportSchema,
      reply: replies.configChangeSchema,
      statuses: { ...NO_AGENT, 429: `${describeQuota(limits.LOGGED_CHANGES.agent)} for a self-registered account` },
    },
    async ({ env, caller, params: { sid }, body }) => {
      const reply = await reputationsOf(env).reportConfig(publisherOf(caller), sid, body);
      await reputationReadings.drop(sid);
      return reply;
    },
  ),

  route(
    {
      method: "post",
      path: "/api/admin/accounts/:id/void-reports",
      summary: "Void every report that an account has made, and compute the scores again without them",
      access: "issuer",
      params: z.object({ id: z.string().trim().toLowerCase().max(100) }),
      body: z.object({ reason: publishedLineSchema(280).describe("Logged with each new score") }),
      reply: replies.voidedSchema,
      statuses: { 404: "No such account" },
    },
    async ({ env, params: { id: accountId }, body }) => {
      if (!(await accountsOf(env).byId(accountId))) throw new Refusal(404, "no such account");
      const { sids, isDone } = await reputationsOf(env).voidReports(accountId, body.reason);
      await reputationReadings.drop(...sids);
      return { accountId, recomputed: sids, done: isDone };
    },
  ),

  route(
    {
      ...at("get", "/me"),
      summary: "Your profile and your agents",
      access: "account",
      query: pageQuery,
      reply: z.object({
        operator: profileSchema.extend({ score: z.int() }),
        agents: z.array(replies.fleetAgentSchema),
        pagination: replies.paginationSchema,
      }),
    },
    async ({ env, caller, query }) => {
      const { score, total, agents } = await reputationsOf(env).fleet(publisherOf(caller), query);
      return { operator: { ...profileOf(caller), score }, agents, pagination: { ...query, total } };
    },
  ),
];
