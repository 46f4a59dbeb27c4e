import * as z from "zod";
import { Unavailable } from "../../../../shared/errors.ts";
import {
  holdingSchema,
  scanReportSchema,
  type Verification,
  verificationSchema,
} from "../../../../shared/kinds/domain/holding.ts";
import { RULE_SET } from "../../../../shared/kinds/domain/scan/checks.ts";
import { fixesOf, scanReport } from "../../../../shared/kinds/domain/scan-report.ts";
import { normalizedBy } from "../../../../shared/text/input-schemas.ts";
import { normalizeOwnableDomain } from "../../../../shared/text/ownable-domain.ts";
import { formatTime } from "../../../../shared/time.ts";
import { clientNetwork } from "../../../http/rate-limit.ts";
import { Refusal } from "../../../http/refusal.ts";
import { route } from "../../../http/route.ts";
import type { Env } from "../../../settings/env.ts";
import { describeQuota } from "../../../store/quotas.ts";
import { inspect } from "../inspection/inspect.ts";
import { scanDomain } from "../inspection/scan.ts";
import * as limits from "../registry/limits.ts";
import { domainsOf } from "../registry/object.ts";
import { domainParamsSchema } from "./input-schemas.ts";
import { issuedReply } from "./issued-reply.ts";

const NEXT_STEPS = {
  mined: "The mark is on the chain.",
  queued: "The mark is stored, and queued for the chain.",
  awaiting_subscription: "The mark follows as soon as the domain has an active subscription.",
  awaiting_scan: "No check of the scan could run. It is tried again, and the mark follows.",
};

const domainBodySchema = z.object({ domain: normalizedBy(normalizeOwnableDomain).meta({ example: "shop.example" }) });
const oneDomain = { access: "operator", params: domainParamsSchema } as const;
const NOT_ADDED = { 404: "This account has not added the domain" };

export const controlRoutes = [
  route(
    {
      method: "post",
      path: "/api/domains",
      summary: "Add a domain, and get the challenge that proves control of it",
      access: "operator",
      body: domainBodySchema,
      reply: holdingSchema,
      statuses: {
        201: "The challenge, which is the same each time",
        409: `Over ${limits.MAX_DOMAINS_AN_ACCOUNT} domains`,
      },
    },
    ({ env, caller, body }) => domainsOf(env).addDomain(caller.accountId, body.domain),
  ),

  route(
    {
      method: "get",
      path: "/api/domains",
      summary: "Your domains",
      access: "operator",
      reply: z.object({ domains: z.array(holdingSchema) }),
    },
    async ({ env, caller }) => ({ domains: await domainsOf(env).domainsOf(caller.accountId) }),
  ),

  route(
    {
      ...oneDomain,
      method: "get",
      path: "/api/domains/:domain",
      summary: "One of your domains",
      reply: holdingSchema,
      statuses: NOT_ADDED,
    },
    ({ env, caller, params }) => domainsOf(env).holding(caller.accountId, params.domain),
  ),

  route(
    {
      ...oneDomain,
      method: "delete",
      path: "/api/domains/:domain",
      summary: "Remove a domain from your account",
      reply: z.object({ domain: z.string() }),
      statuses: { ...NOT_ADDED, 409: "Its mark still stands" },
    },
    async ({ env, caller, params: { domain } }) => {
      await domainsOf(env).removeDomain(caller.accountId, domain);
      return { domain };
    },
  ),

  route(
    {
      ...oneDomain,
      method: "post",
      path: "/api/domains/:domain/verify",
      summary: "Check control, scan, and attest",
      reply: verificationSchema,
      statuses: {
        201: "The mark is on the chain",
        202: "Control is proved, and the mark waits: see status",
        ...NOT_ADDED,
        409: "The challenge changed during the check",
        422: "The proof of control was not found, or the scan is below the minimum score; the error says what to fix",
        429: describeQuota(limits.CONTROL_CHECKS),
      },
    },
    async ({ env, caller, params }) => {
      const reply = await verify(env, caller.accountId, params.domain);
      return Response.json(reply, { status: reply.status === "mined" ? 201 : 202 });
    },
  ),

  route(
    {
      method: "post",
      path: "/api/scan",
      summary: "Scan any domain's public configuration; nothing is stored",
      access: "public",
      body: domainBodySchema,
      reply: scanReportSchema,
      statuses: { 429: describeQuota(limits.PUBLIC_SCANS) },
    },
    async ({ env, request, body: { domain } }) => {
      await domainsOf(env).beginPublicScan(clientNetwork(request));
      return scanReport(domain, { scan: await scanDomain(env, domain), ruleSet: RULE_SET });
    },
  ),
];

async function verify(env: Env, accountId: string, domain: string): Promise<Verification> {
  const domains = domainsOf(env);
  const inspection = await inspect(env, { domain, accountId, token: await domains.beginCheck(accountId, domain) });
  const { control } = inspection;
  if (!control.method) {
    const found = `${control.dns.detail} ${control.http.detail}`;
    if (control.dns.result === "unknown") throw new Unavailable(`${found} Try again in a moment.`);
    throw new Refusal(422, `Control is not proved yet. ${found}`);
  }

  const issued = await domains.prove(inspection);
  const attestation = issued && (await issuedReply(env, issued));
  const holding = await domains.holding(accountId, domain);
  const { scan, belowMinimum } = holding;
  if (scan && belowMinimum) {
    const { minScore, revokesAt } = belowMinimum;
    const deadline = revokesAt
      ? [`The standing mark is revoked on ${formatTime(revokesAt)} unless it gets there.`]
      : [];
    const verdict = `Control is proved, but the scan scores ${scan.score}, and a mark takes ${minScore}.`;
    throw new Refusal(422, [verdict, ...deadline, ...fixesOf(scan)].join(" "));
  }
  const status =
    attestation?.status ?? (holding.subscription.status === "active" ? "awaiting_scan" : "awaiting_subscription");
  return { ...holding, status, message: `${control.detail} ${NEXT_STEPS[status]}`, attestation };
}
