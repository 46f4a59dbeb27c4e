import { InvalidInput, Unavailable } from "../../shared/errors.ts";
import type { Verified } from "../../shared/marks/kind.ts";
import { MAX_EVIDENCE_BYTES, openEvidence } from "../../shared/marks/open-evidence.ts";
import { verifyMark } from "../../shared/marks/verify-mark.ts";
import { isFile, readFile } from "../files/files.ts";
import { addressedMark, rulesOf } from "../marks/addressed-mark.ts";
import type { CliKind } from "../marks/kind.ts";
import type { KindOptions } from "../marks/named-mark.ts";
import { hasSubjectHint, namedMark, withKindOptions } from "../marks/named-mark.ts";
import { printVerification } from "../marks/print-report.ts";
import type { TrustOptions } from "../remote/trust.ts";
import { pinnedRoot, sourcesFor, withTrustOptions } from "../remote/trust.ts";
import type { Command } from "../terminal/command.ts";
import { rejectingInvalid } from "../terminal/exit.ts";
import { withServerOptions } from "../terminal/options.ts";

interface Options extends TrustOptions, KindOptions {
  offline?: boolean;
}

const LOOKS_LIKE_FILE = /\.(json|svg)$|^\.{0,2}[\\/][^/]/i;

export async function defineVerify(command: Command, kinds: readonly CliKind[]): Promise<void> {
  withTrustOptions(withServerOptions(command))
    .example(
      "verify shop.example",
      'verify "https://marks.example/verify/?card=my-agent"',
      "verify my-agent --kind card",
      "verify shop.example.proof.json --offline",
    )
    .option("--offline", "use no network; revocation is then not checked");
  for (const option of kinds.flatMap((kind) => kind.verifyOptions?.() ?? [])) command.addOption(option);
  (await withKindOptions(command, kinds)).action((argument: string, options: Options) =>
    printVerification({ subject: argument, json: options.json }, () => verify(argument, options, kinds)),
  );
}

async function verify(argument: string, options: Options, kinds: readonly CliKind[]): Promise<Verified> {
  const hasHint = await hasSubjectHint(options, kinds);
  if (!hasHint && isFile(argument)) return verifyFile(argument, options, kinds);
  const addressed = hasHint || options.offline ? null : await addressedMark(argument, options, kinds);
  if (addressed) return addressed.refusal ?? verifyMark(addressed, addressed.sources);

  const isMissingFile = !hasHint && LOOKS_LIKE_FILE.test(argument);
  if (options.offline && (!isMissingFile || /^https?:/i.test(argument)))
    throw new InvalidInput("--offline needs a saved proof file; a look-up reads the chain");
  if (isMissingFile) throw new InvalidInput(`there is no file ${argument}`);
  const { kind, subject } = await namedMark(argument, options, kinds);
  return verifyMark({ rules: await kind.loadRules(), subject }, await sourcesFor(options));
}

async function verifyFile(path: string, options: Options, kinds: readonly CliKind[]): Promise<Verified> {
  const rules = await rulesOf(kinds);
  const verify = rejectingInvalid(() => readFile(path, (bytes) => openEvidence(bytes, rules), MAX_EVIDENCE_BYTES));
  const trust = options.offline ? pinnedRoot(options) : await sourcesFor(options);
  if (!trust)
    throw new Unavailable(
      "no trust root is pinned, and a file cannot vouch for its own keys; run `proofmark trust pull`",
    );
  return verify(trust);
}
