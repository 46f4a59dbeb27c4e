// Where agents keep their skills.
import { existsSync, readdirSync, readFileSync, realpathSync } from "node:fs";
import { homedir } from "node:os";
import { basename, dirname, join } from "node:path";
import * as z from "zod";
import { parseJson } from "../../../../shared/text/parse-json.ts";
import { isFolder } from "../../../files/files.ts";

const IN_BOTH = ".agents .claude .codex .cursor .gemini .roo .continue .kiro .junie .qwen".split(" ");
const IN_PROJECT = [...IN_BOTH, ".github", ".opencode", ".windsurf", ".goose", "."];
const IN_HOME = [...IN_BOTH, ".copilot", ".gemini/antigravity", ".codeium/windsurf", ".openclaw"];
const IN_CONFIG = ["opencode", "agents", "goose"];
/** Some agents let skills be sorted into folders. */
const MAX_DEPTH = 3;

const addressSchema = z.object({ sourceUrl: z.string().optional(), sourceBaseUrl: z.string().optional() });
const lockSchema = z.object({ skills: z.record(z.string(), addressSchema.catch({})) });

export interface InstalledSkill {
  folder: string;
  /** The address that `skills add` was given, by its lock file. */
  source?: string;
}

export function installedSkills(): InstalledSkill[] {
  const { CLAUDE_CONFIG_DIR, CODEX_HOME, XDG_CONFIG_HOME, XDG_STATE_HOME } = process.env;
  const home = homedir();
  const places = [
    ...projectFolders(home).map((project) => ({
      agents: IN_PROJECT.map((agent) => join(project, agent)),
      lock: join(project, "skills-lock.json"),
    })),
    {
      agents: [
        ...IN_HOME.map((agent) => join(home, agent)),
        ...IN_CONFIG.map((agent) => join(XDG_CONFIG_HOME || join(home, ".config"), agent)),
        ...[CLAUDE_CONFIG_DIR, CODEX_HOME].flatMap((folder) => folder || []),
      ],
      lock: join(XDG_STATE_HOME ? join(XDG_STATE_HOME, "skills") : join(home, ".agents"), ".skill-lock.json"),
    },
  ];
  // Several agents are often linked to one copy.
  const byRealPath = new Map<string, InstalledSkill>();
  for (const { agents, lock } of places) {
    const sources = sourcesIn(lock);
    for (const folder of agents.flatMap((agent) => skillsUnder(join(agent, "skills"), MAX_DEPTH))) {
      const known = byRealPath.get(realpathSync(folder));
      byRealPath.set(realpathSync(folder), {
        folder: known?.folder ?? folder,
        source: known?.source ?? sources.get(basename(folder)),
      });
    }
  }
  return [...byRealPath.values()];
}

/** The current folder, and those above it within its repository. */
function projectFolders(home: string): string[] {
  const folders: string[] = [];
  for (let folder = process.cwd(); folder !== dirname(folder) && folder !== home; folder = dirname(folder)) {
    folders.push(folder);
    if (existsSync(join(folder, ".git"))) return folders;
  }
  return [process.cwd()];
}

function skillsUnder(parent: string, depth: number): string[] {
  if (depth === 0 || !isFolder(parent)) return [];
  return readdirSync(parent)
    .sort()
    .map((name) => join(parent, name))
    .filter((folder) => isFolder(folder) && basename(folder) !== ".git")
    .flatMap((folder) =>
      readdirSync(folder).some((name) => name.toLowerCase() === "skill.md") ? folder : skillsUnder(folder, depth - 1),
    );
}

/** A lock file is only a hint, so one that cannot be read gives none. */
function sourcesIn(lock: string): Map<string, string | undefined> {
  try {
    const { skills } = lockSchema.parse(parseJson(readFileSync(lock)));
    return new Map(
      Object.entries(skills).map(([name, { sourceUrl, sourceBaseUrl }]) => [name, sourceBaseUrl ?? sourceUrl]),
    );
  } catch {
    return new Map();
  }
}
