import { existsSync } from "node:fs";
import { normalizeAccountId } from "../../../shared/accounts/account-id.ts";
import { publisherLabel } from "../../../shared/accounts/publisher-label.ts";
import { InvalidInput } from "../../../shared/errors.ts";
import { asCertificateId, normalizeCertificateId } from "../../../shared/kinds/skill/certificate-id.ts";
import { sourceHashOf } from "../../../shared/kinds/skill/file/source-hash.ts";
import { certificateOfFile } from "../../../shared/kinds/skill/find-certificates.ts";
import { differenceLines } from "../../../shared/kinds/skill/folder/differences.ts";
import { skillRules } from "../../../shared/kinds/skill/index.ts";
import { verifyFolder } from "../../../shared/kinds/skill/verify-folder.ts";
import type { Verified } from "../../../shared/marks/kind.ts";
import { verifyMark, withoutProof } from "../../../shared/marks/verify-mark.ts";
import { failed } from "../../../shared/verifier/outcome.ts";
import { isFolder } from "../../files/files.ts";
import { addressedMark } from "../../marks/addressed-mark.ts";
import type { CliKind } from "../../marks/kind.ts";
import { printVerification } from "../../marks/print-report.ts";
import { sourcesFor, type TrustOptions, withTrustOptions } from "../../remote/trust.ts";
import type { Command } from "../../terminal/command.ts";
import { serverCommand } from "../../terminal/options.ts";
import { readCopy, readSkillFile } from "./read-skill-file.ts";

const MAX_NAMED = 1000;

type Options = TrustOptions & { publisher?: string; requireFolder?: boolean; installed?: boolean };

export function addSkillVerify(skill: Command, kinds: readonly CliKind[]): void {
  withTrustOptions(serverCommand(skill, "verify [folder-file-or-id]"))
    .description("check a certificate yourself; a folder's or a file's is found by its hash")
    .example("skill verify weather --publisher acct_0123456789abcdef01234567", "skill verify --installed")
    .option("--publisher <account-id>", "only a certificate of this account counts")
    .option("--require-folder", "a certificate of SKILL.md alone is not enough")
    .option("--installed", "every skill of the usual agents, in this project and your home folder")
    .action(async (subject: string | undefined, typed: Options) => {
      if ((subject === undefined) === !typed.installed)
        throw new InvalidInput("name a folder, a file or an id, or else give --installed");
      const options = () => ({
        ...typed,
        publisher: typed.publisher === undefined ? undefined : normalizeAccountId(typed.publisher),
      });
      if (subject === undefined) return (await import("./verify-installed.ts")).verifyInstalled(options());
      return printVerification({ subject, json: typed.json }, async () =>
        isFolder(subject) ? ofFolder(subject, options()) : ofFileOrId(subject, options(), kinds),
      );
    });
}

async function ofFolder(folder: string, { publisher, requireFolder, ...options }: Options) {
  const question = { ...readCopy(folder), publisher, requireFolder };
  const { state, differences, notCovered, ...verified } = await verifyFolder(question, await sourcesFor(options));
  const { facts, extra } = describe(verified);
  const files = differences ? differenceLines(differences) : (notCovered ?? []).map((path) => `not covered: ${path}`);
  const hasBytecode = differences?.added.some((path) => path.includes("__pycache__/"));
  return {
    report: verified.report,
    facts: [
      ...facts,
      ...files.slice(0, MAX_NAMED).map((line) => `  ${line}`),
      ...(files.length > MAX_NAMED ? [`  and ${files.length - MAX_NAMED} more`] : []),
      ...(hasBytecode
        ? ["  Python runs what is in __pycache__ in place of the source. Deleting that folder loses nothing."]
        : []),
    ],
    extra: { ...extra, state, differences, notCovered },
  };
}

async function ofFileOrId(typed: string, options: Options, kinds: readonly CliKind[]) {
  const { publisher } = options;
  const isOnDisk = existsSync(typed);
  const addressed = isOnDisk ? null : await addressedMark(typed, { ...options, kind: "skill" }, kinds);
  if (addressed?.refusal) return addressed.refusal;
  const givenId = addressed ? normalizeCertificateId(addressed.subject) : isOnDisk ? null : asCertificateId(typed);
  const sourceHash = givenId ? null : readSkillFile(typed, sourceHashOf);
  if (sourceHash && options.requireFolder)
    throw new InvalidInput("--require-folder takes the skill's folder, not one file of it");
  const sources = addressed?.sources ?? (await sourcesFor(options));
  const id = sourceHash ? await certificateOfFile(sources.issuer, { sourceHash, publisher }) : givenId;
  if (!id) {
    const whose = publisher ? ` of account ${publisher}` : "";
    return withoutProof(typed, failed("no_mark", `No certificate${whose} is for a file with the hash ${sourceHash}.`));
  }

  const verified = await verifyMark({ rules: skillRules, subject: id }, sources, ({ claims }) => {
    if (sourceHash && claims.sourceHash !== sourceHash) return "The certificate is for another file.";
    if (options.requireFolder && !Object(claims.coverage).folderHash) return "The certificate covers SKILL.md alone.";
    const signed = Object(claims.publisher);
    return publisher && signed.accountId !== publisher
      ? `The certificate is of ${publisherLabel(signed)}, not of ${publisher}.`
      : null;
  });
  return { report: verified.report, ...describe(verified) };
}

function describe({ report, proof }: Verified): { facts: string[]; extra?: object } {
  if (report.verdict !== "verified" || !proof) return { facts: [] };
  const { skillName, skillVersion, publisher, securityLevel } = proof.statement.claims;
  const by = publisherLabel(Object(publisher));
  return {
    facts: [`  ${skillName} ${skillVersion ?? ""} by ${by}, security level ${securityLevel}`],
    extra: { publisher },
  };
}
