// The issuer's lists only suggest a certificate. A yes rests on its signed list of files, the log and the chain.

import { publisherLabel } from "../../accounts/publisher-label.ts";
import type { Verified } from "../../marks/kind.ts";
import { verifyMark, withoutProof } from "../../marks/verify-mark.ts";
import { inBrief } from "../../text/in-brief.ts";
import { failed } from "../../verifier/outcome.ts";
import type { Sources } from "../../verifier/sources.ts";
import { type Differences, differenceLines, differencesOf, isSame } from "./folder/differences.ts";
import { SKILL_FILE } from "./folder/file-hash.ts";
import type { ListedFile } from "./folder/file-list.ts";
import { type Candidate, type FolderQuestion, FolderSearch } from "./folder-search.ts";
import { skillRules } from "./index.ts";
import { signedFiles } from "./signed-files.ts";

export interface FolderAnswer extends Verified {
  state: "certified" | "partly certified" | "changed" | "withdrawn" | "uncertified" | "could not check";
  certificateId?: string;
  differences?: Differences;
  /** Beside a SKILL.md that is certified alone. */
  notCovered?: string[];
}

export async function verifyFolder(question: FolderQuestion, sources: Sources): Promise<FolderAnswer> {
  const search = new FolderSearch(question, sources);
  const origin = await search.origin();
  const publisher = question.publisher ?? origin?.publisher.accountId;
  const chosen = (await search.byContent(publisher)) ?? origin ?? (await search.byName(publisher));
  if (chosen) return verifyAgainst(chosen, { ...question, publisher, served: await search.filesOf(chosen) }, sources);
  const whose = question.publisher ? ` of account ${question.publisher}` : "";
  const hash = question.copy.get(SKILL_FILE)?.()?.sha256;
  return {
    ...withoutProof(question.subject, failed("no_mark", `No certificate${whose} is for a file with the hash ${hash}.`)),
    state: "uncertified",
  };
}

async function verifyAgainst(
  { id }: Candidate,
  { copy, publisher, requireFolder, served }: FolderQuestion & { served: ListedFile[] },
  sources: Sources,
): Promise<FolderAnswer> {
  const found: Pick<FolderAnswer, "differences" | "notCovered"> = {};
  const verified = await verifyMark({ rules: skillRules, subject: id }, sources, ({ event, claims }) => {
    if (event !== "certified") return null;
    const signer = Object(claims.publisher);
    if (publisher && signer.accountId !== publisher)
      return `The certificate is of ${publisherLabel(signer)}, not of ${publisher}.`;
    const { files, isFolder } = signedFiles(claims, served);
    const { added, ...rest } = differencesOf(files, copy);
    const differences = { ...rest, added: isFolder ? added : [] };
    if (!isSame(differences)) {
      found.differences = differences;
      return `It is not what was certified (${inBrief(differenceLines(differences))}).`;
    }
    found.notCovered = isFolder ? [] : added;
    return requireFolder && found.notCovered.length > 0
      ? `Only its SKILL.md is certified, and not ${inBrief(added)}.`
      : null;
  });
  return { ...verified, ...found, certificateId: id, state: stateOf(verified, found) };
}

function stateOf(
  { report }: Verified,
  { differences, notCovered = [] }: Pick<FolderAnswer, "differences" | "notCovered">,
): FolderAnswer["state"] {
  if (differences) return "changed";
  if (report.verdict === "could not check") return "could not check";
  const hasFailed = report.steps.some(
    ({ result, code }) => result === "failed" && !(code === "contradicted" && notCovered.length > 0),
  );
  return hasFailed ? "withdrawn" : notCovered.length > 0 ? "partly certified" : "certified";
}
