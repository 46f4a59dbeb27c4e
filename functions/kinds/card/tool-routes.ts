import { Unavailable } from "../../../shared/errors.ts";
import { observationSchema } from "../../../shared/kinds/card/mcp/claim.ts";
import { route } from "../../http/route.ts";
import { describeQuota } from "../../store/quotas.ts";
import * as limits from "./limits.ts";
import { lookAt } from "./list-served.ts";
import { cardReadings } from "./marks.ts";
import { cardsOf } from "./object.ts";
import { params, versionQuery } from "./routes.ts";
import { noteLook } from "./served-tools.ts";

export const toolRoutes = [
  route(
    {
      method: "get",
      path: "/api/trust/:agentId/tools",
      summary: "An observed card's tools, and how its server's last list differs from them",
      access: "public",
      params,
      query: versionQuery,
      reply: observationSchema,
      statuses: { 404: "No standing card with observed tools" },
    },
    ({ c, env, params: { agentId }, query }) =>
      cardReadings.ask(c, agentId, () => cardsOf(env).observation(agentId, query.version)),
  ),

  route(
    {
      method: "post",
      path: "/api/trust/:agentId/observe",
      summary: "List an observed card's tools again now",
      access: "operator or issuer",
      params,
      query: versionQuery,
      reply: observationSchema,
      statuses: {
        404: "No such agent or version",
        409: "The card is revoked, or names no MCP server",
        429: describeQuota(limits.LISTINGS),
        503: "The server gave no whole list, which changes nothing",
      },
    },
    async ({ env, caller, params: { agentId }, query: { version } }) => {
      const cards = cardsOf(env);
      const url = await cards.beginLook(agentId, { accountId: caller === "issuer" ? null : caller.accountId, version });
      const look = await lookAt(env, url);
      await noteLook(env, { agentId, url }, look);
      const observation = await cards.observation(agentId, version);
      if (observation.problem !== null) throw new Unavailable(observation.problem);
      return observation;
    },
  ),
];
