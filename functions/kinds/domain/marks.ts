import type { Context } from "hono";
import type { BadgeFace } from "../../../shared/badge/face.ts";
import { type DomainStatus, SURFACE_NOUNS } from "../../../shared/kinds/domain/attestation.ts";
import { targetHashOf } from "../../../shared/kinds/domain/hash-target.ts";
import { type Lookup, lookupName, lookupSubject, verifyUrlOf } from "../../../shared/kinds/domain/lookup.ts";
import { domainStatus, isAboutToVerify } from "../../../shared/kinds/domain/status.ts";
import { parseLookup } from "../../../shared/kinds/domain/target.ts";
import { limitByIp } from "../../http/rate-limit.ts";
import type { MarkSource, MarkView } from "../../marks/mark-source.ts";
import type { AppEnv } from "../../settings/env.ts";
import { setting } from "../../settings/settings.ts";
import { domainsOf } from "./registry/object.ts";
import { dropReadings, lookUp } from "./registry/readings.ts";

const FACES: Record<DomainStatus, Pick<BadgeFace, "tone" | "verdict">> = {
  verified: { tone: "approved", verdict: "Verified" },
  unverified: { tone: "neutral", verdict: "Not verified" },
  grace: { tone: "neutral", verdict: "Lapsed" },
  expired: { tone: "alarm", verdict: "Expired" },
};

export const domainMarks: MarkSource = {
  errorBadgeHeaders: { "X-Attestation-Status": "unverified" },
  nameOf: (subject) => lookupName(parseLookup(subject)),
  view: (c, subject) => viewOf(c, parseLookup(subject)),
  async newestStatementId({ env, req }, subject) {
    await limitByIp(env.RECORD_READ_LIMIT, req.raw);
    return domainsOf(env).newestStatementAbout(targetHashOf(parseLookup(subject)));
  },
  dropReadings,
};

export async function viewOf(c: Context<AppEnv>, lookup: Lookup): Promise<MarkView> {
  const { reply, basis, freshness } = await lookUp(c, lookup);
  const { attestation, verified } = reply;
  const status = domainStatus(reply);
  const name = lookupName(lookup);

  const badgeHeaders: Record<string, string> = { "X-Attestation-Status": status };
  if (verified && attestation) {
    badgeHeaders["X-Attestation-Score"] = String(attestation.score);
    badgeHeaders["X-Attestation-Surface"] = attestation.surface;
    badgeHeaders["X-Attestation-At"] = String(attestation.attestedAt);
  }
  return {
    mark: {
      kind: "domain",
      subject: lookupSubject(lookup),
      name,
      status,
      score: verified && attestation ? attestation.score : null,
      issuedAt: attestation?.attestedAt ?? null,
      statementId: attestation?.artifactHash ?? null,
      verifyUrl: verifyUrlOf(setting(c.env, "PUBLIC_URL"), lookup),
      basis: verified ? basis : null,
      warnings: [],
    },
    face: {
      ...FACES[status],
      ...(isAboutToVerify(reply) && { verdict: "Pending" }),
      subject: name,
      keep: "end",
      kind: SURFACE_NOUNS[attestation?.surface ?? "Domain"],
    },
    badgeHeaders,
    freshness,
  };
}
