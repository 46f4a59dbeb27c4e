import type { Command } from "commander";
import type { Surface } from "../../shared/domains/attestation.ts";
import { checkDomainStatus } from "../../shared/domains/check-status.ts";
import { verifyLookup } from "../../shared/domains/verify-lookup.ts";
import { InvalidInput } from "../../shared/invalid-input.ts";
import { messageOf } from "../../shared/message-of.ts";
import { envelopeId } from "../../shared/proof/envelope.ts";
import { parseEvidence } from "../../shared/proof/parse-envelope.ts";
import { notChecked, passed, type Report, STEP_TITLES } from "../../shared/proof/report.ts";
import { type StatusCheck, verifyOffline, verifyOnline } from "../../shared/proof/verify-proof.ts";
import { Unavailable } from "../../shared/unavailable.ts";
import { EXIT, Rejected } from "../exit.ts";
import { isFile, readJson } from "../files.ts";
import { serverCommand } from "../options.ts";
import { print, printJson } from "../terminal.ts";
import { pinnedRoot, sourcesFor, type TrustOptions, withTrustOptions } from "../trust.ts";
import { resolveLookup, surfaceOption } from "../typed-target.ts";

interface Options extends TrustOptions {
  surface?: Surface;
  offline?: boolean;
}

const STATUS_CHECKS = new Map<string, StatusCheck>([
  ["domain", checkDomainStatus],
  ["key", async () => passed("A key change is final.")],
]);

const EXIT_CODES = { verified: EXIT.yes, "not verified": EXIT.no, "could not check": EXIT.unknown };
const LOOKS_LIKE_FILE = /\.json$|^\.{0,2}[\\/][^/]/i;

export function addVerify(program: Command): void {
  withTrustOptions(serverCommand(program, "verify <domain-or-file>"))
    .description("check a mark or a saved proof yourself; exits 0 verified, 1 not verified, 2 could not check")
    .option("--offline", "use no network; revocation is then not checked")
    .addOption(surfaceOption())
    .action(verify);
}

async function verify(argument: string, options: Options): Promise<void> {
  let report: Report;
  try {
    const isProofFile = !options.surface && isFile(argument);
    report = await (isProofFile ? verifyFile(argument, options) : verifyTarget(argument, options));
  } catch (error) {
    // A script that asked for JSON gets it whatever happens.
    const verdict = error instanceof Rejected ? "not verified" : "could not check";
    if (options.json) printJson({ verdict, subject: argument, statementId: null, steps: [], error: messageOf(error) });
    throw error;
  }
  process.exitCode = EXIT_CODES[report.verdict];
  if (options.json) printJson(report);
  else printReport(report);
}

async function verifyTarget(typed: string, options: Options): Promise<Report> {
  if (!options.surface && LOOKS_LIKE_FILE.test(typed)) throw new InvalidInput(`there is no file ${typed}`);
  const lookup = await resolveLookup(typed, options.surface);
  if (options.offline) throw new InvalidInput("--offline needs a saved proof file; a look-up reads the chain");
  return (await verifyLookup(lookup, await sourcesFor(options))).report;
}

async function verifyFile(path: string, options: Options): Promise<Report> {
  const evidence = readEvidence(path);
  if (options.offline) {
    const root = pinnedRoot(options);
    if (!root)
      throw new Unavailable(
        "no trust root is pinned, and a file cannot vouch for its own keys; run `proofmark trust pull`",
      );
    return verifyOffline(evidence, root);
  }

  const sources = await sourcesFor(options);
  // A bare envelope gets its place in the log from the server, which proves it like any other.
  const log = evidence.log ?? (await sources.issuer.proof(envelopeId(evidence)).catch(() => null))?.log;
  const { kind } = evidence.statement;
  const checkStatus =
    STATUS_CHECKS.get(kind) ?? (async () => notChecked(`This version does not know marks of kind ${kind}.`));
  return verifyOnline({ ...evidence, log }, sources, checkStatus);
}

function readEvidence(path: string) {
  try {
    return readJson(path, parseEvidence);
  } catch (error) {
    throw error instanceof InvalidInput ? new Rejected(error.message) : error;
  }
}

function printReport({ verdict, subject, steps }: Report): void {
  const hasUnknownKey = steps.some(
    ({ name, detail }) => name === "key" && detail.endsWith("is not in the trust root."),
  );
  print(
    `${subject}: ${verdict}`,
    ...steps.map(
      ({ name, result, detail }) =>
        `  ${(result === "failed" ? "FAILED" : result).padEnd(11)}  ${STEP_TITLES[name]}: ${detail}`,
    ),
    ...(hasUnknownKey
      ? ["If the issuer has rotated its keys, `proofmark trust pull` will follow the signed change."]
      : []),
  );
}
