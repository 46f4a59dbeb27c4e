import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Command } from "commander";
import { parseCardFile } from "../../shared/cards/card-file.ts";
import { messageOf } from "../../shared/message-of.ts";
import { sha256Hex } from "../../shared/sha256-hex.ts";
import { Unavailable } from "../../shared/unavailable.ts";
import { type CardCheckOptions, checkCard, withCardCheckOptions } from "../cards/check-card.ts";
import { DEFAULT_PORTAL, MANIFEST_FILE, portalEntries, readPortalManifest } from "../cards/portal-files.ts";
import { EXIT, Rejected, rejectingInvalid } from "../exit.ts";
import { isFile, readFile } from "../files.ts";
import { serverCommand } from "../options.ts";
import { report } from "../terminal.ts";

const EVIDENCE_PATH = /^(?:cards\/([^/]+)\/([^/]+)\/[^/]+|api\/(?:trust|badge)\/([^/]+))$/;

interface Finding {
  file: string;
  severity: "fault" | "gap" | "note";
  problem: string;
}

type Options = CardCheckOptions & { root: string };

export function addVerifyPortal(program: Command): void {
  withCardCheckOptions(serverCommand(program, "verify-portal"))
    .description("find any changed, missing or extra file of a portal, and any card or badge that does not verify")
    .option("--root <folder>", "the portal", DEFAULT_PORTAL)
    .action(verifyPortal);
}

async function verifyPortal(options: Options): Promise<void> {
  const { root } = options;
  if (!existsSync(root)) throw new Unavailable(`there is no folder ${root}`);
  if (!isFile(join(root, MANIFEST_FILE))) throw new Rejected(`${MANIFEST_FILE} is missing from ${root}`);
  const { files } = rejectingInvalid(() => readPortalManifest(root));
  const present = new Map(portalEntries(root).map(({ path, isFile }) => [path, isFile]));
  present.delete(MANIFEST_FILE);

  const findings: Finding[] = [];
  for (const file of new Set([...Object.keys(files), ...present.keys()])) {
    const hash = present.get(file) && sha256Hex(readFileSync(join(root, file)));
    const problem = !present.has(file)
      ? "missing"
      : !Object.hasOwn(files, file)
        ? "extra"
        : hash !== files[file] && "changed";
    if (problem) findings.push({ file, severity: "fault", problem });
    if (hash && EVIDENCE_PATH.test(file)) findings.push(...(await checkEvidence(file, options)));
  }
  if (![...present.keys()].some((file) => EVIDENCE_PATH.test(file)))
    findings.push({ file: "cards/", severity: "fault", problem: "there is no card" });

  const has = (severity: Finding["severity"]) => findings.some((finding) => finding.severity === severity);
  const verdict = has("fault") ? "not verified" : has("gap") ? "could not check" : "verified";
  process.exitCode = has("fault") ? EXIT.no : has("gap") ? EXIT.unknown : EXIT.yes;
  const fingerprint = `sha256:${sha256Hex(readFileSync(join(root, MANIFEST_FILE)))}`;
  report(options, { verdict, fingerprint, files: present.size, findings }, () => [
    `${root}: ${verdict} (${present.size} files, manifest ${fingerprint})`,
    ...new Set(
      findings.map(({ file, severity, problem }) =>
        severity === "fault" ? `  FAILED  ${file}: ${problem}` : `  ${problem}`,
      ),
    ),
  ]);
}

/** The manifest is not signed, so each card and badge has to stand by its own signature, in its own place. */
async function checkEvidence(path: string, options: Options): Promise<Finding[]> {
  const [, agentId, version, latestOf] = EVIDENCE_PATH.exec(path) ?? [];
  const fault = (problem: string): Finding[] => [{ file: path, severity: "fault", problem }];
  try {
    const statusPath = join(
      options.root,
      latestOf ? `api/trust/${latestOf}` : `cards/${agentId}/${version}/status.json`,
    );
    const isShownRevoked = isFile(statusPath) && readFile(statusPath, parseCardFile).reply?.revoked === true;
    const isBadge = path.endsWith(".svg") || path.startsWith("api/badge/");
    if (isShownRevoked && isBadge)
      return isRevokedBadge(readFileSync(join(options.root, path), "utf8"))
        ? []
        : fault("a revoked card's badge must say so");

    const file = readFile(join(options.root, path), parseCardFile);
    if (file.claims.agentId !== (agentId ?? latestOf) || file.claims.version !== (version ?? file.claims.version))
      return fault("it is another agent's or version's");
    const { steps } = await checkCard(file, options);
    return steps.flatMap(({ name, result, detail, waived }): Finding[] => {
      if (result === "passed" || (name === "status" && isShownRevoked)) return [];
      if (result === "failed") return fault(detail);
      return waived && name !== "status" ? [] : [{ file: path, severity: waived ? "note" : "gap", problem: detail }];
    });
  } catch (error) {
    return fault(messageOf(error));
  }
}

function isRevokedBadge(svg: string): boolean {
  return svg.includes(">Card revoked</text>") && !svg.includes("<metadata");
}
