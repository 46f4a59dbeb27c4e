import { homedir } from "node:os";
import { relative } from "node:path";
import { publisherLabel } from "../../../shared/accounts/publisher-label.ts";
import { messageOf } from "../../../shared/errors.ts";
import { differenceLines } from "../../../shared/kinds/skill/folder/differences.ts";
import { type FolderAnswer, verifyFolder } from "../../../shared/kinds/skill/verify-folder.ts";
import { isSameHost } from "../../../shared/net/origins.ts";
import { inBrief } from "../../../shared/text/in-brief.ts";
import type { Sources } from "../../../shared/verifier/sources.ts";
import { sourcesFor, type TrustOptions } from "../../remote/trust.ts";
import { EXIT } from "../../terminal/exit.ts";
import { report } from "../../terminal/print.ts";
import { type InstalledSkill, installedSkills } from "./disk/installed-skills.ts";
import { readCopy } from "./read-skill-file.ts";
import { type Checked, reviewPath } from "./review-path.ts";

type Options = TrustOptions & { publisher?: string; requireFolder?: boolean };

interface Row extends Pick<FolderAnswer, "state" | "certificateId" | "differences" | "notCovered"> {
  path: string;
  name?: string;
  detail: string;
  /** The offline review, of what no certificate speaks for. */
  review?: Omit<Checked, "file" | "leftOut">;
}

export async function verifyInstalled(options: Options): Promise<void> {
  const skills = installedSkills();
  const rows: Row[] = [];
  const sources = skills.length > 0 ? sourcesFor(options) : undefined;
  // Each row says so, if the issuer cannot be reached.
  sources?.catch(() => {});
  for (const skill of sources ? skills : [])
    rows.push(withReview(await rowOf(skill, sources as Promise<Sources>, options)));

  const isBad = ({ state, review }: Row) =>
    state === "changed" ||
    state === "withdrawn" ||
    review?.verdict === "UNSAFE" ||
    (options.requireFolder && (state === "partly certified" || state === "uncertified"));
  const isOpen = ({ state, review }: Row) => state === "could not check" || review?.verdict === "UNREADABLE";
  process.exitCode = rows.some(isBad) ? EXIT.no : rows.some(isOpen) ? EXIT.unknown : EXIT.yes;
  report(options, rows, () =>
    rows.length ? linesOf(rows) : ["No skill is installed in this project or your home folder."],
  );
}

async function rowOf(
  { folder: path, source }: InstalledSkill,
  pending: Promise<Sources>,
  { publisher, server }: Options,
): Promise<Row> {
  try {
    const question = { ...readCopy(path), publisher };
    const sources = await pending;
    const [, origin, id] = /^(https?:\/\/[^/]+)\/skills\/([0-9a-f]{24})(?:\/|$)/.exec(source ?? "") ?? [];
    const isOurs = [sources.root.log.url, server].some((url) => url && origin && isSameHost(url, origin));
    const answer = await verifyFolder({ ...question, installedFrom: isOurs ? id : undefined }, sources);
    const { state, certificateId, differences, notCovered } = answer;
    return { path, name: question.name, state, certificateId, differences, notCovered, detail: detailOf(answer) };
  } catch (error) {
    return { path, state: "could not check", detail: messageOf(error) };
  }
}

function withReview(row: Row): Row {
  if (row.state === "certified" || row.state === "changed" || row.state === "withdrawn") return row;
  const { file: _file, leftOut: _leftOut, ...review } = reviewPath(row.path, { asInstalled: true });
  return { ...row, review };
}

function detailOf({ state, differences, notCovered = [], report: { steps }, proof }: FolderAnswer): string {
  if (differences) return inBrief(differenceLines(differences));
  if (state === "uncertified") return "";
  if (state === "withdrawn" || state === "could not check")
    return (
      (steps.find(({ result }) => result === "failed") ?? steps.findLast(({ result }) => result === "not checked"))
        ?.detail ?? ""
    );
  const by = `by ${publisherLabel(Object(proof?.statement.claims.publisher))}`;
  return notCovered.length > 0 ? `${by}; not covered: ${inBrief(notCovered, 3)}` : by;
}

function linesOf(rows: Row[]): string[] {
  const places = rows.map(({ path }) =>
    path.startsWith(process.cwd()) ? relative(".", path) : path.replace(homedir(), "~"),
  );
  const width = (texts: string[]) => Math.max(...texts.map(({ length }) => length));
  return rows.map(({ state, detail, review }, position) => {
    const said = [detail, review && verdictOf(review)].filter(Boolean).join("; ");
    return `${places[position]?.padEnd(width(places))}  ${state.padEnd(width(rows.map((row) => row.state)))}  ${said}`;
  });
}

function verdictOf({ verdict, securityLevel, findings: [worst], error }: NonNullable<Row["review"]>): string {
  if (verdict === "SAFE") return `passes the offline review, security level ${securityLevel}`;
  return worst
    ? `REJECTED by the offline review: ${worst.path}, line ${worst.line}: ${worst.message}`
    : `not reviewed: ${error}`;
}
