// The cached reads are served from index.ts, which loads no schema. They are described here.
import * as z from "zod";
import { BADGE_STYLES, COLORWAYS } from "../../shared/badge/face.ts";
import { publicScoreSchema, successSchema } from "../../shared/behavior/reply-schemas.ts";
import { trustReplySchema } from "../../shared/cards/card.ts";
import { attestationReplySchema } from "../../shared/domains/reply-schemas.ts";
import { AGENT_KINDS } from "../../shared/marks/addresses.ts";
import { markSchema } from "../../shared/marks/mark.ts";
import { hexSchema } from "../../shared/proof/field-schemas.ts";
import { proofSchema } from "../../shared/proof/parse-envelope.ts";
import { profileSchema, publicReputationSchema } from "../../shared/reputation/reply-schemas.ts";
import { CERTIFICATES_PATH } from "../../shared/skills/certificate-id.ts";
import { liveStatusSchema, verificationSchema } from "../../shared/skills/reply-schemas.ts";
import type { Operation } from "../edge/route.ts";

const example = (value: string) => z.string().meta({ example: value });
const look = { colorway: z.enum(COLORWAYS).optional(), style: z.enum(BADGE_STYLES).optional() };
const lookup = { domain: example("shop.example").optional(), hash: hexSchema(32).optional() };
const mark = z.object({ kind: z.enum(["domain", ...AGENT_KINDS]), subject: example("shop.example") });
const agent = z.object({ agentId: example("my-agent") });
const version = { version: example("1.0.0").optional() };
const sid = z.object({ sid: example("SID-0x7a3f8b2c1d4e5f6a") });

const certificate = z.object({ id: example("0123456789abcdef01234567") });

const CACHED = { 304: "Not changed since that ETag", 429: "Too many look-ups from one address that miss the cache" };
const read = { method: "get", access: "public", statuses: { ...CACHED, 404: "There is no such mark" } } as const;
const badge = {
  ...read,
  reply: "image/svg+xml",
  alwaysAnswers: true,
  statuses: { 200: "Always an image. A bad request or an outage is grey, and has X-Badge-Error", 304: CACHED[304] },
} as const;

export const CACHED_READS = {
  marks: [
    { ...read, path: "/api/marks/:kind/:subject", summary: "Any kind's Mark", params: mark, reply: markSchema },
    {
      ...badge,
      path: "/api/marks/:kind/:subject/badge.svg",
      summary: "Any kind's badge",
      params: mark,
      query: z.object(look),
    },
    {
      ...read,
      path: "/api/marks/:kind/:subject/proof",
      summary: "The proof of the newest statement about a mark",
      params: mark,
      reply: z.union([proofSchema, z.object({ statementId: hexSchema(32) })]),
      statuses: {
        200: "The proof",
        202: "Not logged yet; see Retry-After",
        404: "Nothing has been stated",
        429: CACHED[429],
      },
    },
  ],
  domains: [
    {
      ...badge,
      path: "/api/badge",
      aliases: ["/verify/api/badge"],
      summary: "The badge of a domain or a target hash",
      query: z.object({ ...lookup, ...look }),
    },
    {
      ...read,
      path: "/api/attestation",
      aliases: ["/verify/api/attestation"],
      summary: "Whether a domain or a target hash is verified",
      query: z.object(lookup),
      reply: attestationReplySchema,
      statuses: CACHED,
    },
  ],
  cards: [
    {
      ...read,
      path: "/api/trust/:agentId",
      summary: "An agent's Trust Card, by default of its highest version",
      params: agent,
      query: z.object(version),
      reply: trustReplySchema,
      repliesAlsoWith: [410],
      statuses: { ...read.statuses, 410: "The card is revoked" },
    },
    {
      ...badge,
      path: "/api/badge/:agentId",
      summary: "A card's badge, which carries its proof",
      params: agent,
      query: z.object({ ...version, ...look }),
    },
  ],
  behavior: [
    {
      ...read,
      path: "/v1/licenses/public/:agentId",
      summary: "An agent's behavior score",
      params: agent,
      reply: successSchema(publicScoreSchema),
      invalidCode: "VALIDATION_FAILED",
    },
  ],
  reputation: [
    {
      ...read,
      path: "/score/:sid/public",
      aliases: ["/v1/score/:sid/public"],
      summary: "Any agent's score, without a key",
      params: sid,
      reply: publicReputationSchema,
      statuses: { ...read.statuses, 429: "Over 60 requests a minute from one address" },
    },
    {
      ...read,
      path: "/api/reputation/:sid",
      summary: "What an agent's public page shows; never cached",
      statuses: { 404: read.statuses[404], 429: "Too many look-ups from one address" },
      params: sid,
      reply: profileSchema,
    },
  ],
  skills: [
    {
      ...read,
      path: `${CERTIFICATES_PATH}/:id/verify`,
      summary: "Whether a submission has a valid certificate",
      params: certificate,
      reply: verificationSchema,
    },
    {
      ...read,
      path: `${CERTIFICATES_PATH}/:id/live-status`,
      summary: "What has happened since: the daily monitor, flags and views",
      params: certificate,
      reply: liveStatusSchema,
    },
  ],
} satisfies Record<string, Operation[]>;
