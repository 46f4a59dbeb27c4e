import { existsSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { InvalidInput, Unavailable } from "../../../shared/errors.ts";
import { parseCardFile, verifyCardFile } from "../../../shared/kinds/card/card-file.ts";
import { cardName } from "../../../shared/kinds/card/card-name.ts";
import { envelopeId } from "../../../shared/proof/envelope.ts";
import type { TrustRoot } from "../../../shared/proof/trust-root.ts";
import { sha256Hex } from "../../../shared/sha256-hex.ts";
import { decodeText } from "../../../shared/text/decode-text.ts";
import { nowSeconds } from "../../../shared/time.ts";
import { isGap } from "../../../shared/verifier/outcome.ts";
import { stepOf } from "../../../shared/verifier/report.ts";
import { isFile, readFile, writeJson } from "../../files/files.ts";
import { DEFAULT_TRUST_DIR, pinnedRoot, type TrustOptions, withTrustOptions } from "../../remote/trust.ts";
import type { Command } from "../../terminal/command.ts";
import { Rejected, rejectingInvalid } from "../../terminal/exit.ts";
import { withServerOptions } from "../../terminal/options.ts";
import { report, warn } from "../../terminal/print.ts";
import { archivedCards, type CardPaths } from "./files/archive.ts";
import { checkCard, revokeReasonOf } from "./files/check-card.ts";
import { type PortalCard, portalContent } from "./portal/portal-content.ts";
import {
  DEFAULT_PORTAL,
  MANIFEST_FILE,
  PORTAL_FORMAT,
  portalEntries,
  readPortalManifest,
} from "./portal/portal-files.ts";

interface Options extends TrustOptions {
  out: string;
  card?: string[];
  offline?: boolean;
}

export function definePortalBuild(command: Command): void {
  withTrustOptions(withServerOptions(command))
    .example("portal-build --out artifacts/portal")
    .option("--out <folder>", "where to write it", DEFAULT_PORTAL)
    .option("--card <files...>", "more cards, each with its badge.svg beside it")
    .option("--offline", "do not ask the issuer about revocations")
    .action(build);
}

async function build(options: Options): Promise<void> {
  const root = pinnedRoot(options);
  if (!root) throw new Unavailable("no trust root is pinned; run `proofmark notarize` or `proofmark trust pull`");
  const loose = [...(isFile("trust_card.json") ? ["trust_card.json"] : []), ...(options.card ?? [])];
  const sources = [
    ...loose.map((card) => ({ card, badge: join(dirname(card), "badge.svg") })),
    ...archivedCards(options.trustRoot ?? DEFAULT_TRUST_DIR),
  ];
  if (sources.length === 0)
    throw new InvalidInput("there is no card here; run `proofmark notarize`, or name one with --card");

  // The archive comes last, and wins: it knows of revocations.
  const byName = new Map<string, PortalCard>();
  for (const paths of sources) {
    const card = await loadCard(paths, root, options);
    byName.set(cardName(card.reply.agentId, card.reply.version), card);
  }
  const cards = [...byName.values()];
  if (cards.some(({ reply }) => !reply.revoked && reply.snapshotAt === 0))
    warn("The issuer was not asked, or not reached: revocation was not checked.");

  const files = portalContent(cards, root, PORTAL_FORMAT);
  replaceFolder(options.out, files);
  report(options, { out: options.out, cards: [...byName.keys()] }, () => [
    `Wrote ${files.size + 1} files to ${options.out}: ${[...byName.keys()].join(", ")}.`,
    `Serve it from any static host, or with: proofmark trust-serve --root ${options.out}`,
  ]);
}

async function loadCard(paths: CardPaths, root: TrustRoot, options: Options): Promise<PortalCard> {
  const file = rejectingInvalid(() => readFile(paths.card, parseCardFile));
  const verification = await checkCard(file, options);
  const revokeReason = revokeReasonOf(verification) ?? undefined;
  const revoked = revokeReason !== undefined;
  const status = stepOf(verification, "status");
  const fault = verification.steps.find((step) => step.result === "failed" && !(step === status && revoked));
  if (fault) throw new Rejected(`${paths.card} does not verify: ${fault.detail}`);
  const gap = verification.steps.find(isGap);
  if (gap) throw new Unavailable(`${paths.card} could not be checked: ${gap.detail}`);

  const { agentId, version, shieldScore, tier } = file.claims;
  const snapshotAt = status?.result === "passed" ? nowSeconds() : 0;
  const reply = {
    agentId,
    version,
    shieldScore,
    tier,
    signatureValid: true,
    revoked,
    revokeReason,
    card: file.card,
    snapshotAt,
  };
  if (revoked) return { reply, claims: file.claims, badge: null };

  const badge = readFile(paths.badge, decodeText);
  const carried = rejectingInvalid(() => readFile(paths.badge, parseCardFile));
  if (
    envelopeId(carried.card) !== envelopeId(file.card) ||
    (await verifyCardFile(carried, root)).report.verdict !== "verified"
  ) {
    throw new Rejected(`${paths.badge} does not verify as the badge of ${paths.card}`);
  }
  return { reply, claims: file.claims, badge };
}

/** Removes only what an earlier build wrote. */
function replaceFolder(out: string, files: Map<string, string>): void {
  const hasManifest = isFile(join(out, MANIFEST_FILE));
  const earlier = hasManifest ? Object.keys(readPortalManifest(out).files) : [];
  const foreign =
    existsSync(out) && portalEntries(out).find(({ path }) => path !== MANIFEST_FILE && !earlier.includes(path));
  if (foreign)
    throw new InvalidInput(
      `${out} holds ${foreign.path}, which is not part of a portal; move it, or choose another --out`,
    );

  for (const path of earlier) rmSync(join(out, path), { force: true });
  // First, so that an interrupted build can be run again.
  writeJson(join(out, MANIFEST_FILE), {
    version: PORTAL_FORMAT,
    files: Object.fromEntries([...files].map(([path, content]) => [path, sha256Hex(content)])),
  });
  for (const [path, content] of files) {
    mkdirSync(dirname(join(out, path)), { recursive: true });
    writeFileSync(join(out, path), content);
  }
}
