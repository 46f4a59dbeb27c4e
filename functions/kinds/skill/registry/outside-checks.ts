// A skill against the world: the file at its URL, and its declared endpoints.

import { InvalidInput, Unavailable } from "../../../../shared/errors.ts";
import { MAX_SKILL_BYTES, sourceHashOf } from "../../../../shared/kinds/skill/file/source-hash.ts";
import { differenceLines, isSame } from "../../../../shared/kinds/skill/folder/differences.ts";
import { SKILL_FILE } from "../../../../shared/kinds/skill/folder/file-hash.ts";
import { type GitHubSource, parseGitHubUrl } from "../../../../shared/kinds/skill/github-url.ts";
import type { Comparison, Probe, SourceCheck } from "../../../../shared/kinds/skill/reply-schemas.ts";
import { fetchService } from "../../../../shared/net/service-fetch.ts";
import { decodeText } from "../../../../shared/text/decode-text.ts";
import { inBrief } from "../../../../shared/text/in-brief.ts";
import { printable } from "../../../../shared/text/printable.ts";
import { assertFetchable, guardedFetch } from "../../../outbound/guarded-fetch.ts";
import { createResolver } from "../../../outbound/resolver.ts";
import type { Env } from "../../../settings/env.ts";
import { setting } from "../../../settings/settings.ts";
import type { StoredFile } from "../folders/folder-store.ts";
import { compareFolder } from "../folders/github-folder.ts";
import { MAX_PROBES } from "./limits.ts";

// Room for the same text in UTF-16 with CRLF.
const MAX_FETCHED_BYTES = 4 * MAX_SKILL_BYTES;
const GONE = [404, 410];

const MAX_LINKS = 3;
// Git keeps a symbolic link as its target's path, without a line end, and raw hosts serve that. A sentence is no path.
const LINK = /^(\S{1,1024}|[^\r\n]{1,1024}\.md)$/i;
const LFS_POINTER = /^version https:\/\/git-lfs\.github\.com\/spec\//;

/** What was certified. `files` is empty for SKILL.md alone. */
export interface Certified {
  sourceHash: string;
  files: StoredFile[];
}

export async function compareOnGitHub(
  env: Env,
  source: GitHubSource,
  { sourceHash, files }: Certified,
): Promise<Comparison> {
  const hashes = { expectedHash: sourceHash, actualHash: await hashOnGitHub(env, source) };
  const isSameFile = hashes.actualHash === sourceHash;
  if (files.length === 0) return { match: isSameFile, ...hashes };
  const differences = await compareFolder(env, source, files).catch((error: unknown) => {
    // One difference is an answer already.
    if (isSameFile || !(error instanceof Unavailable)) throw error;
    return { changed: [] as string[], removed: [], added: null };
  });
  if (!isSameFile) differences.changed.unshift(SKILL_FILE);
  return { match: isSame({ ...differences, added: differences.added ?? [] }), ...hashes, differences };
}

/** Follows symbolic links within the repository and the ref. */
async function hashOnGitHub(env: Env, { rawPath }: GitHubSource): Promise<string> {
  const base = `${setting(env, "GITHUB_RAW_URL").replace(/\/+$/, "")}/`;
  const read = async (url: URL) =>
    fileOf("GitHub", await fetchService(url, { what: "GitHub", timeoutMs: 8000, maxBytes: MAX_FETCHED_BYTES }));
  const parts = rawPath.split("/");
  const tree = new URL(`${base}${parts.slice(0, parts[2] === "refs" ? 5 : 3).join("/")}/`).href;

  let url = new URL(`${base}${rawPath}`);
  let text = await read(url);
  for (let links = 0; LINK.test(text) && links < MAX_LINKS; links++) {
    url = new URL(text.split("/").map(encodeURIComponent).join("/"), url);
    if (!url.href.startsWith(tree)) break;
    text = await read(url).catch((error: unknown) => {
      throw error instanceof InvalidInput
        ? new Unavailable("GitHub has a symbolic link there, which leads to no file")
        : error;
    });
  }
  return hashOf("GitHub", text);
}

export async function checkSource(env: Env, url: string, certified: Certified): Promise<SourceCheck> {
  const github = parseGitHubUrl(url);
  if (!github && !/\.md$/i.test(new URL(url).pathname))
    return { status: "NOT_CHECKED", detail: "Not compared: the link is not to a Markdown file." };
  try {
    const { match, differences } = github
      ? await compareOnGitHub(env, github, certified)
      : {
          match:
            hashOf("the site", fileOf("the site", await guardedFetch(env, url, { maxBytes: MAX_FETCHED_BYTES }))) ===
            certified.sourceHash,
          differences: undefined,
        };
    return { status: match ? "MATCH" : "MISMATCH", detail: detailOf(match, differences, certified) };
  } catch (error) {
    return { status: "UNAVAILABLE", detail: `Could not check: ${expected(error).message}.` };
  }
}

function detailOf(match: boolean, differences: Comparison["differences"], { files }: Certified): string {
  if (!differences)
    return `The file at the link was ${match ? "this" : "another"} one.${files.length > 1 ? " Other files are compared only on GitHub." : ""}`;
  if (match)
    return differences.added
      ? "The folder at the link was this one."
      : "Every certified file was at the link. Added ones were not looked for.";
  return printable(
    `The folder at the link was another one (${inBrief(differenceLines({ ...differences, added: differences.added ?? [] }))}).`,
  );
}

/** An endpoint passes if it is there: it may well refuse a bare GET. */
export function probeEndpoints(env: Env, calls: string[]): Promise<Probe[]> {
  const resolve = createResolver(env);
  const probe = async (declared: string, position: number): Promise<Probe> => {
    const url = declared.includes("://") ? declared : `https://${declared}`;
    const result = (status: Probe["status"], detail: string) => ({ url: declared, status, detail });
    if (position >= MAX_PROBES) return result("NOT_TESTED", `Only the first ${MAX_PROBES} are probed.`);
    if (!/^https?:/i.test(url) || !URL.canParse(url) || /[*{<$]/.test(new URL(url).hostname))
      return result("NOT_TESTED", "It is not one web address.");
    try {
      await assertFetchable(env, url, resolve);
    } catch (error) {
      // An outage of our resolver says nothing of the endpoint.
      return result(error instanceof Unavailable ? "NOT_TESTED" : "FAILED", `${expected(error).message}.`);
    }
    return guardedFetch(env, url, { maxBytes: 0, resolve }).then(
      ({ status }) =>
        result(status >= 500 || GONE.includes(status) ? "FAILED" : "PASSED", `It answered HTTP ${status}.`),
      (error: unknown) => result("FAILED", `${expected(error).message}.`),
    );
  };
  return Promise.all(calls.map(probe));
}

export function endpointStatusOf(probes: Probe[] | null): Probe["status"] {
  if (probes?.some(({ status }) => status === "FAILED")) return "FAILED";
  return probes?.length && probes.every(({ status }) => status === "PASSED") ? "PASSED" : "NOT_TESTED";
}

function hashOf(who: string, text: string): string {
  if (LINK.test(text))
    throw new Unavailable(`${who} answered with a path, as for a symbolic link, and not with the file`);
  if (LFS_POINTER.test(text)) throw new Unavailable(`${who} answered with a Git LFS pointer, not the file`);
  return sourceHashOf(text);
}

function fileOf(
  who: string,
  { status, bytes, complete }: { status: number; bytes: Uint8Array; complete: boolean },
): string {
  if (status === 400 || GONE.includes(status))
    throw new InvalidInput(`${who} answered HTTP ${status}, so the link is wrong or the file is not public`);
  if (status !== 200) throw new Unavailable(`${who} answered HTTP ${status}`);
  if (!complete) throw new InvalidInput(`the file at ${who} is too large to be a skill`);
  const text = textOf(who, bytes);
  // A viewer, a login or a bot challenge says nothing of the file.
  if (/^\s*<(!doctype|html)\b/i.test(text)) throw new Unavailable(`${who} answered with a web page, not the file`);
  return text;
}

function textOf(who: string, bytes: Uint8Array): string {
  try {
    return decodeText(bytes);
  } catch {
    throw new Unavailable(`${who} did not answer with text`);
  }
}

function expected(error: unknown): Error {
  if (error instanceof InvalidInput || error instanceof Unavailable) return error;
  throw error;
}
