// A certified folder against the one on GitHub. The raw host shows what was changed or removed, and only the API what was added.
import * as z from "zod";
import { Unavailable } from "../../../../shared/errors.ts";
import { fileHashOf, SKILL_FILE } from "../../../../shared/kinds/skill/folder/file-hash.ts";
import { listedPaths } from "../../../../shared/kinds/skill/folder/paths.ts";
import type { GitHubSource } from "../../../../shared/kinds/skill/github-url.ts";
import type { Comparison } from "../../../../shared/kinds/skill/reply-schemas.ts";
import { fetchService, jsonOf } from "../../../../shared/net/service-fetch.ts";
import { isInert, LITTER_PROBE_BYTES, mayBeInert } from "../../../../shared/review/flow/litter.ts";
import type { Env } from "../../../settings/env.ts";
import { setting } from "../../../settings/settings.ts";
import type { StoredFile } from "./folder-store.ts";

/** A Worker may have six connections open. */
const AT_ONCE = 5;
const WITHIN_MS = 50_000;
const MAX_LITTER_READ = 100;
const MAX_REF_PARTS = 4;
const LINK_MODE = "120000";
const LFS_POINTER = /^version https:\/\/git-lfs\.github\.com\/spec\/v1\noid sha256:([0-9a-f]{64})\n/;
const GITHUB = { what: "GitHub", timeoutMs: 8000 };

const treeSchema = z.object({
  truncated: z.boolean(),
  tree: z.array(z.object({ path: z.string(), mode: z.string(), type: z.string() })),
});

export type FolderDifferences = NonNullable<Comparison["differences"]>;

/** Of every file but SKILL.md. */
export async function compareFolder(
  env: Env,
  { rawPath }: GitHubSource,
  files: StoredFile[],
): Promise<FolderDifferences> {
  const folder = rawPath.split("/").slice(0, -1);
  const tree = await listFolder(env, folder);
  const paths = listedPaths(tree?.map(({ path }) => path) ?? []);
  const links = paths.filter((_, position) => tree?.[position]?.mode === LINK_MODE);
  if (files.some(({ path }) => links.some((link) => path.startsWith(`${link}/`))))
    throw new Unavailable("GitHub has a symbolic link to a folder there, which it does not serve");

  const certified = new Map(files.map((file) => [file.path, file]));
  const base = `${setting(env, "GITHUB_RAW_URL").replace(/\/+$/, "")}/${folder.join("/")}/`;
  // GitHub serves a file under the spelling that it has there.
  const written = new Map(paths.map((path, position) => [path, tree?.[position]?.path ?? path]));
  const unlisted = paths.filter((path) => !certified.has(path));
  const litter = unlisted.filter(mayBeInert).slice(0, MAX_LITTER_READ);
  const inert = new Set<string>();
  const differences = { changed: [] as string[], removed: [] as string[] };
  const waiting = [
    ...files
      .filter(({ path }) => path !== SKILL_FILE)
      .map((file) => async () => {
        const how = await compareFile(base, { ...file, written: written.get(file.path) ?? file.path }, certified);
        if (how) differences[how].push(file.path);
      }),
    ...litter.map((path) => async () => {
      const { bytes } = await fetchFile(base + encoded(written.get(path) ?? path), LITTER_PROBE_BYTES);
      if (isInert({ path, read: () => (links.includes(path) ? null : bytes) })) inert.add(path);
    }),
  ];
  const deadline = Date.now() + WITHIN_MS;
  const work = async () => {
    for (let compare = waiting.pop(); compare; compare = waiting.pop()) {
      if (Date.now() > deadline) throw new Unavailable("GitHub did not serve every file in time");
      await compare();
    }
  };
  await Promise.all(Array.from({ length: AT_ONCE }, work)).finally(() => waiting.splice(0));
  return {
    changed: differences.changed.sort(),
    removed: differences.removed.sort(),
    added: tree && unlisted.filter((path) => !inert.has(path)).slice(0, 500),
  };
}

const encoded = (path: string) => path.split("/").map(encodeURIComponent).join("/");

/** `bytes` is null for a file that is not there. */
async function fetchFile(url: string, maxBytes: number) {
  const { status, bytes, complete } = await fetchService(url, { ...GITHUB, maxBytes });
  if (![200, 404, 410].includes(status)) throw new Unavailable(`GitHub answered HTTP ${status}`);
  return { bytes: status === 200 ? bytes : null, complete };
}

async function compareFile(
  base: string,
  { path, written, sha256, size }: StoredFile & { written: string },
  certified: Map<string, StoredFile>,
) {
  // Room for the same text in UTF-16 with CRLF, and for a pointer.
  const { bytes, complete } = await fetchFile(base + encoded(written), Math.min(4 * size, size + 2 ** 21) + 1024);
  if (!bytes) return "removed";
  if (complete && fileHashOf(path, bytes) === sha256) return null;

  const start = new TextDecoder().decode(bytes.subarray(0, 1024));
  if (LFS_POINTER.exec(start)?.[1] === sha256) return null;
  if (LFS_POINTER.test(start)) throw new Unavailable("GitHub answered with a Git LFS pointer, not the file");
  // A symbolic link is served as its target's path, and was certified as a copy of that file.
  const target = /^[^\n:]{1,240}$/.test(start) ? new URL(encoded(start), base + encoded(path)).href : "";
  const linked = [...certified.values()].find((file) => new URL(base + encoded(file.path)).href === target);
  return linked && linked.path !== path && linked.sha256 === sha256 ? null : "changed";
}

export function apiUrlOf(env: Env): string | undefined {
  const isGitHubs = new URL(setting(env, "GITHUB_RAW_URL")).hostname === "raw.githubusercontent.com";
  return (setting(env, "GITHUB_API_URL") ?? (isGitHubs ? "https://api.github.com" : undefined))?.replace(/\/+$/, "");
}

export function askApi(env: Env, path: string) {
  const token = setting(env, "GITHUB_API_TOKEN");
  const headers = {
    Accept: "application/vnd.github+json",
    "User-Agent": "Proofmark",
    ...(token && { Authorization: `Bearer ${token}` }),
  };
  return fetchService(`${apiUrlOf(env)}${path}`, { ...GITHUB, headers, maxBytes: 2 ** 21 });
}

/** Null where no API is known. A branch with slashes cannot be told from the path, so each split is tried. */
async function listFolder(env: Env, [owner, repo, ...rest]: string[]) {
  if (!apiUrlOf(env)) return null;
  const first = rest[0] === "refs" ? 3 : 1;
  for (let refParts = first; refParts <= Math.min(rest.length, first + MAX_REF_PARTS); refParts++) {
    const [ref, path] = [rest.slice(0, refParts).join("/"), rest.slice(refParts).join("/")];
    const { status, bytes, complete } = await askApi(
      env,
      `/repos/${owner}/${repo}/git/trees/${ref}${path && `:${path}`}?recursive=1`,
    );
    if (status === 404 || status === 422) continue;
    if (status !== 200) throw new Unavailable(`GitHub's API answered HTTP ${status}`);
    const listing = complete ? treeSchema.safeParse(jsonOf(bytes, "GitHub's API")).data : undefined;
    if (!listing || listing.truncated) break;
    return listing.tree.filter(({ type }) => type !== "tree");
  }
  throw new Unavailable("GitHub's API did not list the folder");
}
