// A submission in the forms of the wire.
import { skillAddresses } from "../../../../shared/kinds/skill/addresses.ts";
import { parseGitHubUrl } from "../../../../shared/kinds/skill/github-url.ts";
import type { Listing, Round, Verification } from "../../../../shared/kinds/skill/reply-schemas.ts";
import { findingsOf } from "../../../../shared/kinds/skill/review/vote.ts";
import { type Warning, warningsWhere } from "../../../../shared/marks/caveats.ts";
import { blocks, placeOf, securityLevelOf } from "../../../../shared/review/findings/finding.ts";
import { isoTime } from "../../../../shared/time.ts";
import { endpointStatusOf } from "./outside-checks.ts";
import { currentRound, type Submission } from "./submission-store.ts";

const SCREEN = "A review by rules alone is a screen, not a guarantee.";
const ONE_FILE = { covers: "SKILL.md", note: `Only SKILL.md was reviewed, and no file that it mentions. ${SCREEN}` };
const WHOLE_FOLDER = {
  covers: "folder",
  note: `Every file is pinned by its hash, and what could not be reviewed has a warning. ${SCREEN}`,
};

/** What a round found, which is also what its certificate seals. */
export function findingsOfRound({ url, productType, folder }: Submission, round: Round) {
  const findings = findingsOf(round.verdicts);
  const source = round.source?.status;
  return {
    securityLevel: securityLevelOf(findings),
    sandboxRiskLevel: round.sandbox.riskLevel,
    roundType: round.roundType,
    retainedWarnings: findings.filter((finding) => !blocks(finding)),
    endpointStatus: productType === "SKILL" ? undefined : endpointStatusOf(round.probes),
    council: round.verdicts.map(({ findings: _, ...vote }) => vote),
    coverage: {
      ...(folder ? { ...WHOLE_FOLDER, folderHash: folder.hash, fileCount: folder.fileCount } : ONE_FILE),
      notCovered: round.sandbox.files.slice(0, 50),
    },
    // Anyone can put any 40 digits in a link.
    commitSha: (source === "MATCH" && parseGitHubUrl(url)?.commitSha) || null,
    sourceMatched: source === "MATCH" || source === "MISMATCH" ? source === "MATCH" : null,
  };
}

export function reasonsOf(submission: Submission): string[] {
  const { status, reason, payment, stall } = submission;
  if (status === "APPROVED") return [];
  if (status === "PENDING") {
    if (payment?.state === "settling") return ["The payment is not settled yet."];
    return [
      stall
        ? `The review has stopped, and waits for the issuer: ${stall}.`
        : (reason ?? "Not every check has finished."),
    ];
  }
  const faults = findingsOf(currentRound(submission).verdicts).filter(blocks);
  return [...(reason ? [reason] : []), ...faults.map((fault) => `${placeOf(fault)}: ${fault.message} (${fault.rule})`)];
}

/** While a re-audit is open, or after one has failed, this still describes the round that was sealed. */
export function verificationOf(
  submission: Submission,
  live: Pick<Verification, "activeFlagCount" | "onChain">,
): Verification {
  const { id, status, manifest, certificate, publisher, productType, url, sourceHash } = submission;
  const round = submission.rounds.findLast(({ payloadHash }) => payloadHash) ?? currentRound(submission);
  const found = findingsOfRound(submission, round);
  const reasons = reasonsOf(submission);
  const flags = live.activeFlagCount ? `Open flags: ${live.activeFlagCount}.` : "No open flags.";
  const summary = {
    APPROVED: `Certificate is valid. ${flags} Security level: ${found.securityLevel}.`,
    PENDING: `The review is not finished. ${reasons[0]}`,
    REJECTED: `The skill was rejected. ${reasons[0]}`,
    DEPRECATED: `Certificate is deprecated. ${reasons[0]}`,
    SUSPENDED: `Certificate is suspended. ${reasons[0]}`,
  }[status];
  return {
    submissionId: id,
    valid: status === "APPROVED",
    status,
    summary,
    reasons,
    skillName: manifest.name,
    skillVersion: manifest.version,
    productType,
    publisher: { accountId: publisher.accountId, name: publisher.name },
    url,
    manifest,
    sourceHash,
    ...found,
    // Clients that look at the level alone must refuse it too.
    securityLevel: status === "SUSPENDED" ? "CRITICAL" : found.securityLevel,
    warnings: status === "APPROVED" ? warningsOf(submission, round) : [],
    distribution: status === "APPROVED" ? submission.folder?.distribution : undefined,
    ...live,
    certificateIssuedAt: certificate && isoTime(certificate.statement.issuedAt),
    endpointReview: { observedUrls: round.sandbox.urls, declaredEndpoints: manifest.externalCalls },
    secretsNamed: round.sandbox.secrets,
    payloadHash: round.payloadHash,
  };
}

/** What the daily monitor found since the round counts, where it could tell. */
function warningsOf({ monitoring }: Submission, round: Round): Warning[] {
  const later = monitoring && monitoring.checkedAt > round.openedAt ? monitoring : null;
  const source = [later?.source.status, round.source?.status].find(
    (found) => found === "MATCH" || found === "MISMATCH",
  );
  const endpoints = [later?.endpointStatus, endpointStatusOf(round.probes)].find(
    (found) => found && found !== "NOT_TESTED",
  );
  return warningsWhere({
    files_not_covered: round.sandbox.files.length > 0,
    endpoint_failed: endpoints === "FAILED",
    source_mismatch: source === "MISMATCH",
  });
}

export function listingOf(
  submission: Submission,
  { publicUrl, ...faults }: { publicUrl: string; isFaulty: boolean; faultyHashes: string[] },
): Listing {
  const {
    submissionId,
    valid,
    status,
    skillName,
    skillVersion,
    securityLevel,
    publisher,
    url,
    sourceHash,
    certificateIssuedAt,
    manifest,
  } = verificationOf(submission, { activeFlagCount: 0, onChain: null });
  return {
    id: submissionId,
    submissionId,
    valid,
    status,
    skillName,
    skillVersion,
    description: manifest.description,
    securityLevel,
    publisher,
    url,
    sourceHash,
    certificateIssuedAt,
    verifyUrl: `${publicUrl}${skillAddresses.pagePath(submissionId)}`,
    folder: submission.folder && { matchHash: submission.folder.matchHash, ...faults },
  };
}
