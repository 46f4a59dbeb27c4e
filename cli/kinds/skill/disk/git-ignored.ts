import { spawnSync } from "node:child_process";

/** The untracked files and folders that Git ignores. A folder's path ends in `/`. None where Git or a repository is missing. */
export function ignoredByGit(folder: string): Set<string> {
  // A repository's settings could name a program for Git to start.
  const options = ["-c", "core.fsmonitor=false", "-C", folder];
  const listing = ["ls-files", "--others", "--ignored", "--exclude-standard", "--directory", "-z"];
  const { status, stdout } = spawnSync("git", [...options, ...listing], {
    encoding: "utf8",
    maxBuffer: 2 ** 26,
    timeout: 20_000,
  });
  const paths = status === 0 ? stdout.split("\0").filter(Boolean) : [];
  // Rules that ignore the skill itself, as a project's do for `.claude/`, say nothing of what belongs to it.
  return new Set(paths.some((path) => /^(?:\.{1,2}\/|skill\.md$)/i.test(path)) ? [] : paths);
}
