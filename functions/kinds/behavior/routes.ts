import * as z from "zod";
import { InvalidInput } from "../../../shared/errors.ts";
import { batchSha256Of } from "../../../shared/kinds/behavior/auditor-signature.ts";
import { batchSchema, MAX_BATCH_BYTES } from "../../../shared/kinds/behavior/batch.ts";
import * as replies from "../../../shared/kinds/behavior/reply-schemas.ts";
import { normalizeAgentId } from "../../../shared/marks/agent-id.ts";
import {
  hashSchema,
  idempotencyHeaderSchema,
  normalizedBy,
  publishedLineSchema,
  publishedTextSchema,
} from "../../../shared/text/input-schemas.ts";
import { normalizeLicenseKey } from "../../../shared/wire/license-key.ts";
import { pageQuerySchema } from "../../http/paging.ts";
import { clientNetwork, limitByIp } from "../../http/rate-limit.ts";
import { route } from "../../http/route.ts";
import { describeQuota } from "../../store/quotas.ts";
import { secretHash } from "../../store/secrets.ts";
import * as limits from "./limits.ts";
import { behaviorReadings } from "./marks.ts";
import { licensesOf } from "./object.ts";
import type { KeyHolder } from "./registry.ts";

// An agent's page is /verify/<id>, and a license that was never bound is logged under its own id.
const RESERVED_IDS = /^(api|index|index\.html|verify|assets|admin|badge|attestation|public|lic_.*)$/;

const key = z.string().max(200).meta({ example: "BTS-AAAA-BBBB-CCCC-DDDD" });
const newAgentId = normalizedBy((typed) => {
  if (RESERVED_IDS.test(normalizeAgentId(typed))) throw new InvalidInput("is reserved for this site's own paths");
  return typed.trim();
}).meta({ example: "my-agent" });

const keyed = {
  method: "post",
  access: "public",
  headers: idempotencyHeaderSchema,
  invalidCode: "VALIDATION_FAILED",
} as const;
const KEY_STATUSES = { 404: "INVALID_KEY", 429: describeQuota(limits.WRONG_KEYS) };

export const behaviorRoutes = [
  route(
    {
      ...keyed,
      path: "/v1/licenses/activate",
      summary: "Bind a license key to an agent id, for good",
      body: z.object({
        key,
        agentId: newAgentId,
        agentName: publishedLineSchema(200),
        agentDescription: publishedTextSchema(1000),
      }),
      reply: replies.successSchema(replies.activationSchema),
      statuses: {
        ...KEY_STATUSES,
        403: "SLOT_LIMIT_REACHED, EMAIL_NOT_VERIFIED or LICENSE_NOT_ACTIVE",
        409: "KEY_ALREADY_BOUND or AGENT_ID_TAKEN",
      },
    },
    async (call) => {
      const { agentId, agentName: name, agentDescription: description } = call.body;
      return succeeded(await licensesOf(call.env).activate(holderOf(call), { agentId, name, description }));
    },
  ),

  route(
    {
      ...keyed,
      path: "/v1/licenses/verify",
      summary: "A key's status and latest score",
      body: z.object({ key }),
      reply: replies.successSchema(replies.heartbeatSchema),
      statuses: KEY_STATUSES,
    },
    async (call) => succeeded(await licensesOf(call.env).heartbeat(holderOf(call))),
  ),

  route(
    {
      ...keyed,
      path: "/v1/licenses/telemetry",
      summary: "Score a batch of telemetry",
      invalidCode: "TELEMETRY_VALIDATION_FAILED",
      body: batchSchema.safeExtend({ key }),
      maxBodyBytes: MAX_BATCH_BYTES,
      reply: replies.successSchema(replies.telemetryReplySchema),
      statuses: {
        ...KEY_STATUSES,
        400: "KEY_NOT_ACTIVATED, DUPLICATE_BATCH or TELEMETRY_VALIDATION_FAILED",
        403: "AUDITOR_SIGNATURE_REQUIRED or LICENSE_NOT_ACTIVE",
        429: describeQuota(limits.BATCHES),
      },
    },
    async (call) => {
      const { key: _, ...batch } = call.body;
      return succeeded(await licensesOf(call.env).submit(holderOf(call), batch, batchSha256Of(call.rawBody as object)));
    },
  ),

  route(
    {
      method: "get",
      path: "/v1/licenses/public/:agentId/history",
      summary: "An agent's scores, newest first",
      access: "public",
      invalidCode: "VALIDATION_FAILED",
      params: z.object({ agentId: normalizedBy(normalizeAgentId).meta({ example: "my-agent" }) }),
      query: pageQuerySchema,
      reply: replies.successSchema(replies.scoreHistorySchema),
      statuses: { 404: "AGENT_NOT_FOUND" },
    },
    async ({ c, env, params: { agentId }, query }) => ({
      success: true as const,
      data: await behaviorReadings.ask(c, agentId, () => licensesOf(env).history(agentId, query)),
    }),
  ),

  route(
    {
      method: "get",
      path: "/v1/licenses/anchors/:statementId",
      summary: "A statement's message on Hedera, if it has one, and a mirror node to confirm it at",
      access: "public",
      params: z.object({ statementId: hashSchema }),
      reply: replies.anchorReplySchema,
    },
    async ({ env, request, params }) => {
      await limitByIp(env.RECORD_READ_LIMIT, request);
      return {
        statementId: params.statementId,
        ...(await licensesOf(env).anchorOf(params.statementId)),
      };
    },
  ),
];

function holderOf({
  request,
  headers,
  body,
}: {
  request: Request;
  headers: z.infer<typeof idempotencyHeaderSchema>;
  body: { key: string };
}): KeyHolder {
  const normalized = normalizeLicenseKey(body.key);
  return {
    keyHash: normalized && secretHash(normalized),
    network: clientNetwork(request),
    idempotencyKey: headers["idempotency-key"],
  };
}

/** Each of these calls changes the agent's public record. */
async function succeeded<Data extends { agentId: string | null }>(data: Data) {
  if (data.agentId) await behaviorReadings.drop(data.agentId.toLowerCase());
  return { success: true as const, data };
}
