// The files beside SKILL.md that a line of it names. A path may as well be one of the user's project, so its form and
// the words before it decide.
import { URL_IN_TEXT } from "./patterns.ts";

const PROGRAM_ENDING = /\.(?:(?:ba|z)?sh|py|[cm]?js|ts|rb|pl|php|go|jar|lua|ps1|bat|cmd|exe)$/i;
const PROGRAM_FOLDER = /^(?:scripts|bin)\/[\w/-]+$/;
const SKILL_FOLDER = /^(?:scripts|references?|assets|bin|templates|resources|examples)\/.*\.\w{1,5}$/;
// The skill's own folder, as clients let it be named, or as they install it.
const OWN_FOLDER =
  /(?:(?:\$\{?|\{\{?|%)\w{0,20}(?:SKILL_?(?:DIR|PATH|ROOT)|PLUGIN_ROOT|base_?dir)[}%]{0,2}|<skill[-_](?:dir|path|root)>)["']?\/|(?<![^\s"'`=(])[\w~$./{}-]{0,80}\/skills\/(?:public\/)?[\w.-]{1,64}\//gi;
const PATH = /(?<![\w/.:~$@}>-])((?:\.{1,2}\/){0,4})(\w[\w./-]{0,120})/g;
const PROJECT_NOTES = /^(?:README|SKILL|CLAUDE|AGENTS|GEMINI|CHANGELOG|CONTRIBUTING|LICENSE)\.md$/i;

// Each of these is held against the end of what stands before the path.
const LINK = /(?<![\w\]])\[[^[\]]*\]\($/;
const IMPORT = /\b(?:from|import|require)[ (]["']$/;
const INTERPRETER =
  /(?:\b(?:(?:ba|z)?sh|python[\d.]*|node|ruby|perl|php|java|pwsh|powershell|tsx|(?:uv|deno|bun|go) run)|(?:^|[`;&|$])\s*source) (?:-\S{1,20} ){0,3}["']?$/;
const RUNS =
  /\b(?:run|execute|launch|invoke)(?: (?:the|this|our|bundled|included|provided|helper|script)){0,3} [`"']?$/i;
const READS = /\b(?:read|follow|see|load|consult|refer to)(?: [a-z]+){0,3} [`"'*]{0,2}$/i;
const COMMAND_START = /(?:^|[`;&|$]|\brun)\s*$/i;

export const isProgram = (path: string) => PROGRAM_ENDING.test(path) || !/\.\w+$/.test(path);

export function companionsIn(line: string): string[] {
  const text = line
    .replace(URL_IN_TEXT, " ")
    .replace(/(?<=[\w.}%])\\(?=\w)/g, "/")
    .replace(OWN_FOLDER, "././")
    .replace(
      /(?<=\bpython[\d.]{0,5} -m scripts)((?:\.\w{1,40}){1,5})/g,
      (module) => `${module.replaceAll(".", "/")}.py`,
    );
  return [...text.matchAll(PATH)].flatMap(({ 1: start = "", 2: named = "", index }) => {
    const path = named.replace(/\.{1,9}$/, "");
    if (!start && !/[./]/.test(path)) return [];
    const before = text.slice(Math.max(0, index - 120), index);
    return isCompanion(path, { start, before }) ? [start.startsWith("..") ? start + path : path] : [];
  });
}

function isCompanion(path: string, { start, before }: { start: string; before: string }): boolean {
  if (path === "SKILL.md" || IMPORT.test(before)) return false;
  const hasEnding = /\.\w{1,5}$/.test(path);
  if (SKILL_FOLDER.test(path) || (start === "././" && hasEnding)) return true;
  if (LINK.test(before)) return hasEnding && !/^[^/]*\.(?:com|org|net|io|dev|ai)(?:\/|$)/.test(path);
  if (/\.md$/i.test(path)) return READS.test(before) && !PROJECT_NOTES.test(path);
  // Next.js is a product.
  const isScript = PROGRAM_ENDING.test(path) && !/^[A-Z]\w*\.js$/.test(path);
  if (isScript || PROGRAM_FOLDER.test(path))
    return (
      start.startsWith("./") || INTERPRETER.test(before) || RUNS.test(before) || (!isScript && before.endsWith("`"))
    );
  return start.startsWith("./") && !hasEnding && !path.includes("/") && COMMAND_START.test(before);
}
