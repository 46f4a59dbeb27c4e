import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Unavailable } from "../../../shared/errors.ts";
import { sha256Hex } from "../../../shared/sha256-hex.ts";
import { isFile } from "../../files/files.ts";
import type { Command } from "../../terminal/command.ts";
import { EXIT, Rejected, rejectingInvalid } from "../../terminal/exit.ts";
import { withServerOptions } from "../../terminal/options.ts";
import { report } from "../../terminal/print.ts";
import { type CardCheckOptions, withCardCheckOptions } from "./files/check-card.ts";
import { checkPortal, differences, type Finding } from "./portal/check-portal.ts";
import { DEFAULT_PORTAL, MANIFEST_FILE, portalEntries, readPortalManifest } from "./portal/portal-files.ts";

type Options = CardCheckOptions & { root: string };

export function defineVerifyPortal(command: Command): void {
  withCardCheckOptions(withServerOptions(command))
    .example("verify-portal --root artifacts/portal")
    .option("--root <folder>", "the portal", DEFAULT_PORTAL)
    .action(verifyPortal);
}

async function verifyPortal(options: Options): Promise<void> {
  const { root } = options;
  if (!existsSync(root)) throw new Unavailable(`there is no folder ${root}`);
  if (!isFile(join(root, MANIFEST_FILE))) throw new Rejected(`${MANIFEST_FILE} is missing from ${root}`);
  const { files, version: format } = rejectingInvalid(() => readPortalManifest(root));
  const present = new Map(portalEntries(root).map(({ path, isFile }) => [path, isFile]));
  present.delete(MANIFEST_FILE);

  const hashes = new Map(
    [...present].map(([file, isFile]) => [file, isFile ? sha256Hex(readFileSync(join(root, file))) : ""]),
  );
  const changes = differences(new Map(Object.entries(files)), hashes);
  const findings = [...changes, ...(await checkPortal(root, { present: hashes, format }, options))].filter(
    (finding, position, all) =>
      all.findIndex(({ file, problem }) => file === finding.file && problem === finding.problem) === position,
  );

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
