import type { Context } from "hono";
import * as z from "zod";
import { InvalidInput } from "../../../shared/errors.ts";
import { CERTIFICATES_PATH } from "../../../shared/kinds/skill/certificate-id.ts";
import { parseGitHubUrl } from "../../../shared/kinds/skill/github-url.ts";
import * as replies from "../../../shared/kinds/skill/reply-schemas.ts";
import { hexSchema } from "../../../shared/proof/field-schemas.ts";
import { noteSchema, queryNumberSchema } from "../../../shared/text/input-schemas.ts";
import { GO_NO_GO_MAX_AGE_SECONDS } from "../../cache/reading-cache.ts";
import { fillIn, markdownResponse } from "../../http/markdown-response.ts";
import { pageQuerySchema } from "../../http/paging.ts";
import { clientNetwork, limitByIp } from "../../http/rate-limit.ts";
import { Refusal } from "../../http/refusal.ts";
import { route } from "../../http/route.ts";
import type { AppEnv } from "../../settings/env.ts";
import { setting } from "../../settings/settings.ts";
import { describeQuota } from "../../store/quotas.ts";
import { certificateIdInPath, withDisclaimer } from "./cached-routes.ts";
import * as limits from "./registry/limits.ts";
import { skillsOf } from "./registry/object.ts";
import { compareOnGitHub } from "./registry/outside-checks.ts";
import { skillReadings } from "./registry/readings.ts";
import ownSkill from "./SKILL.md";

export const certificateParams = z.object({
  id: z.string().transform(certificateIdInPath).meta({ example: "0123456789abcdef01234567" }),
});

const read = { method: "get", access: "public" } as const;
const NO_SUBMISSION = { 404: "There is no such submission" };
const one = { access: "public", params: certificateParams, statuses: NO_SUBMISSION } as const;

const hashQuery = z
  .string()
  .toLowerCase()
  .regex(/^[0-9a-f]{64}$/, "must be 64 hex digits")
  .optional();

const listQuery = (defaultLimit: number) =>
  pageQuerySchema.extend({
    limit: queryNumberSchema({ min: 1 })
      .transform((limit) => Math.min(limit ?? defaultLimit, 100))
      .describe("At most 100"),
    q: z.string().max(200).optional().describe("Words that the name or the description must all have"),
    sourceHash: hashQuery.describe("The certificates of this file; a suspended one only while none stands"),
    folders: z.stringbool().optional().describe("With a hash: every certificate, as the check of a folder needs them"),
    installedHash: hashQuery.describe(
      "With folders: also those of the file that `gh skill install` made this one from",
    ),
    nameHash: hashQuery.describe("With folders: those of folders whose name, in lowercase, has this SHA-256"),
    publisher: z.string().trim().toLowerCase().max(100).optional().describe("With sourceHash: only this account's"),
  });

export const skillRoutes = [
  route(
    {
      ...read,
      path: CERTIFICATES_PATH,
      summary: "List or search approved certificates, newest first",
      query: listQuery(20),
      reply: replies.listingPageSchema,
    },
    async ({ c, query }) => (await publicSkills(c)).list(query),
  ),

  route(
    {
      ...read,
      path: "/.well-known/skill-store",
      summary: "The same list, for an agent's local index",
      query: listQuery(100),
      reply: z.object({ issuer: z.string(), skills: z.array(replies.listingSchema), next: z.int().nullable() }),
    },
    async ({ c, env, query }) => {
      const { certificates, next } = await (await publicSkills(c)).list(query);
      return { issuer: setting(env, "BRAND_NAME"), skills: certificates, next };
    },
  ),

  route(
    {
      ...read,
      ...one,
      path: `${CERTIFICATES_PATH}/:id`,
      summary: "The full record, with every round and verdict",
      reply: replies.fullRecordSchema,
    },
    async ({ c, params: { id } }) => {
      const [verification, history] = await Promise.all([
        verificationOf(c, id),
        skillReadings.ask(c, id, () => skillsOf(c.env).history(id)),
      ]);
      return { ...withDisclaimer(verification), ...history };
    },
  ),

  route(
    {
      ...read,
      ...one,
      path: `${CERTIFICATES_PATH}/:id/source-integrity`,
      summary: "The hashes of the file and of its certificate",
      reply: replies.sourceIntegritySchema,
    },
    async ({ c, params }) => {
      const { submissionId, sourceHash, payloadHash, url, commitSha, sourceMatched, onChain, coverage } =
        await verificationOf(c, params.id);
      const method = {
        algorithm: "sha256",
        normalization: "UTF-8, LF line ends, no leading byte-order mark",
        payloadHashAlgorithm: "keccak256-canonical-json-v1",
      };
      return { submissionId, sourceHash, payloadHash, ...method, url, commitSha, sourceMatched, onChain, coverage };
    },
  ),

  route(
    {
      ...one,
      method: "post",
      path: `${CERTIFICATES_PATH}/:id/compare-skill-from-github`,
      summary: "Whether a file or a folder on GitHub is the certified one",
      body: z.object({
        sourceUrl: z.string().max(2048).meta({ example: "https://github.com/owner/repo/blob/main/SKILL.md" }),
        sourceRef: z.string().max(250).nullish(),
      }),
      reply: replies.comparisonSchema,
      statuses: {
        ...NO_SUBMISSION,
        429: describeQuota(limits.COMPARISONS),
        400: "The link is wrong, or GitHub has no such file",
        503: "GitHub could not be read, which is no mismatch",
      },
    },
    async ({ c, env, request, params: { id }, body }) => {
      const source = parseGitHubUrl(body.sourceUrl, body.sourceRef);
      if (!source) throw new InvalidInput("sourceUrl: must be a link to a file, a folder or a repository on GitHub");
      const certified = await skillReadings.ask(c, id, () => skillsOf(env).beginComparison(id, clientNetwork(request)));
      return compareOnGitHub(env, source, certified);
    },
  ),

  route(
    {
      ...one,
      method: "post",
      path: "/sigma/v1/certificates/:id/flag",
      summary: "Report a problem with a certified skill; the certificate stays valid until the issuer confirms it",
      body: z.object({
        walletAddress: hexSchema(20)
          .transform((address) => address.toLowerCase())
          .refine((address) => /[^0x]/.test(address), "must not be the zero address"),
        reason: noteSchema(2000).transform((text) => text ?? ""),
      }),
      reply: z.object({ flagId: z.string(), status: z.literal("open"), activeFlagCount: z.int() }),
      statuses: {
        ...NO_SUBMISSION,
        201: "Open",
        409: "This wallet has an open flag, or there is no certificate",
        429: describeQuota(limits.FLAGS),
      },
    },
    async ({ c, env, request, params: { id }, body }) => {
      const flag = await skillReadings.ask(c, id, () => skillsOf(env).flag(id, body, clientNetwork(request)));
      await skillReadings.drop(id);
      return flag;
    },
  ),

  route(
    {
      ...read,
      path: "/skill.md",
      summary: "A skill that teaches an agent to check certificates",
      reply: "text/markdown",
    },
    ({ env }) => markdownResponse(ownSkill, env),
  ),

  route(
    {
      ...read,
      path: "/api/v1/public/agent-guide",
      summary: "That text, with the addresses that it names",
      reply: z.object({
        issuer: z.string(),
        skillMd: z.string(),
        endpoints: z.record(z.string(), z.string()),
        guide: z.string(),
      }),
    },
    ({ env }) => {
      const base = setting(env, "PUBLIC_URL");
      const certificate = `${base}${CERTIFICATES_PATH}/{id}`;
      const endpoints = {
        verify: `${certificate}/verify`,
        liveStatus: `${certificate}/live-status`,
        sourceIntegrity: `${certificate}/source-integrity`,
        compareFromGithub: `${certificate}/compare-skill-from-github`,
        record: certificate,
        search: `${base}${CERTIFICATES_PATH}?q={words}`,
        skillStore: `${base}/.well-known/skill-store`,
        flag: `${base}/sigma/v1/certificates/{id}/flag`,
        submit: `${base}/api/v1/sigma/submit`,
        openapi: `${base}/.well-known/openapi.json`,
      };
      return {
        issuer: setting(env, "BRAND_NAME"),
        skillMd: `${base}/skill.md`,
        endpoints,
        guide: fillIn(ownSkill, env),
      };
    },
  ),
];

async function publicSkills({ env, req }: Context<AppEnv>) {
  await limitByIp(env.RECORD_READ_LIMIT, req.raw);
  return skillsOf(env);
}

export async function recordOf(c: Context<AppEnv>, id: string) {
  const { record } = await skillReadings.get(c, id, GO_NO_GO_MAX_AGE_SECONDS);
  if (!record) throw new Refusal(404, "there is no such submission");
  return record;
}

const verificationOf = async (c: Context<AppEnv>, id: string) => (await recordOf(c, id)).verification;
