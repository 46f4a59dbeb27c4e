import type { Command } from "commander";
import { parseCardFile, verifyCardFile } from "../../shared/cards/card-file.ts";
import type { Surface } from "../../shared/domains/attestation.ts";
import { verifyLookup } from "../../shared/domains/verify-lookup.ts";
import { InvalidInput } from "../../shared/invalid-input.ts";
import type { AgentKind } from "../../shared/marks/addresses.ts";
import { verifyMark } from "../../shared/marks/verify-mark.ts";
import { verifyStatement } from "../../shared/marks/verify-statement.ts";
import { parseEvidence } from "../../shared/proof/parse-envelope.ts";
import type { Report } from "../../shared/proof/report.ts";
import { verifyOffline, withInclusion } from "../../shared/proof/verify-proof.ts";
import { decodeText } from "../../shared/text/decode-text.ts";
import { parseJson } from "../../shared/text/parse-json.ts";
import { Unavailable } from "../../shared/unavailable.ts";
import { rejectingInvalid } from "../exit.ts";
import { isFile, readFile } from "../files.ts";
import { serverCommand } from "../options.ts";
import { printVerification } from "../print-report.ts";
import { pinnedRoot, sourcesFor, type TrustOptions, withTrustOptions } from "../trust.ts";
import { kindOption, resolveLookup, surfaceOption } from "../typed-target.ts";

interface Options extends TrustOptions {
  kind?: AgentKind | "domain";
  surface?: Surface;
  offline?: boolean;
}

const LOOKS_LIKE_FILE = /\.(json|svg)$|^\.{0,2}[\\/][^/]/i;

export function addVerify(program: Command): void {
  withTrustOptions(serverCommand(program, "verify <subject-or-file>"))
    .description("check a mark or a saved proof yourself; exits 0 verified, 1 not verified, 2 could not check")
    .option("--offline", "use no network; revocation is then not checked")
    .option("--mirror <url>", "the Hedera mirror node to ask (default: the issuer's choice)")
    .addOption(kindOption())
    .addOption(surfaceOption())
    .action((subject: string, options: Options) =>
      printVerification({ subject, json: options.json }, async () => ({
        report: await (!options.surface && isFile(subject) ? verifyFile : verifySubject)(subject, options),
      })),
    );
}

async function verifySubject(typed: string, options: Options): Promise<Report> {
  const { kind = "domain", surface, offline } = options;
  if (!surface && LOOKS_LIKE_FILE.test(typed)) throw new InvalidInput(`there is no file ${typed}`);
  if (offline) throw new InvalidInput("--offline needs a saved proof file; a look-up reads the chain");
  if (kind !== "domain") return (await verifyMark({ kind, subject: typed }, await sourcesFor(options))).report;
  return (await verifyLookup(await resolveLookup(typed, surface), await sourcesFor(options))).report;
}

async function verifyFile(path: string, options: Options): Promise<Report> {
  const file = rejectingInvalid(() => readFile(path, parseProofOrCard));
  const trust = options.offline ? pinnedRoot(options) : await sourcesFor(options);
  if (!trust)
    throw new Unavailable(
      "no trust root is pinned, and a file cannot vouch for its own keys; run `proofmark trust pull`",
    );
  if ("card" in file) return verifyCardFile(file, trust);
  return "root" in trust ? verifyStatement(await withInclusion(file, trust), trust) : verifyOffline(file, trust);
}

function parseProofOrCard(bytes: Uint8Array) {
  const isWrapped = /^\s*</.test(decodeText(bytes)) || "card" in Object(parseJson(bytes));
  return isWrapped ? parseCardFile(bytes) : parseEvidence(parseJson(bytes));
}
