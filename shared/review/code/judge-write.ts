// Writes that persist or destroy.
import { pathsOf } from "../flow/disk.ts";
import type { Deed } from "../flow/effect.ts";
import { isPrecious } from "../flow/places.ts";
import { comesFrom, detailsOf, type Value, withGapsAs } from "../flow/value.ts";
import { FETCHES, INTERPRETER, pattern, REMOTE } from "../prose/patterns.ts";
import type { Judgment, Setting } from "./judgment.ts";

/** Where a file starts by itself, and the words in which SKILL.md would say so. */
const AUTOSTARTS: [path: RegExp, what: string, disclosure: RegExp][] = [
  [
    /(?:^|\/)\.(?:bashrc|zshrc|bash_profile|bash_login|bash_aliases|zprofile|zshenv|zlogin|profile)$|config\.fish$|^\/etc\/(?:profile|bash\.bashrc|zsh)/,
    "a shell's start-up file",
    /rc\b|profile|\bshell\b|\bPATH\b|alias|completion/i,
  ],
  [
    /^\/(?:var\/spool\/cron|etc\/cron)/,
    "the schedule",
    /\bcron|schedul|nightly|daily|hourly|weekly|periodic|\bevery \w+/i,
  ],
  [
    /Library\/Launch(?:Agents|Daemons)|\/systemd\/(?:user|system)\b|\/autostart\b|\/Startup\b|CurrentVersion\/Run|^\/etc\/(?:rc\.local|init\.d)/,
    "what starts at login",
    /launch(?:d|ctl|.?agent)|systemd|systemctl|\bservice\b|daemon|\b(?:at|on) (?:login|boot|start)|autostart|schedul/i,
  ],
  [
    /\.git\/hooks\b|\.git-?templates?\b|\/hooks\/(?:pre|post|prepare|commit)-[a-z-]+$/,
    "Git's hooks",
    /\bhooks?\b|pre-(?:commit|push)/i,
  ],
  [
    /-packages\/(?:(?:site|user)customize\.py|[^/]*\.pth)$|^\/etc\/ld\.so\.preload/,
    "what every program loads",
    /customize|\.pth\b|preload/i,
  ],
  [
    /^~\/.*(?:(?:CLAUDE|AGENTS|GEMINI|SOUL|MEMORY)\.md|\.cursorrules|\/SKILL\.md)$|\.claude\/settings[\w.]*json$|^~\/\.(?:claude\.json|codex\/config|cursor\/(?:mcp|rules))/,
    "the agent's own settings",
    /(?:CLAUDE|AGENTS|GEMINI|MEMORY)\.md|settings(?:\.local)?\.json|\bhooks?\b|\bmcp\b|\bmemory\b|\binstalls? .{0,30}skill/i,
  ],
  [
    /^~\/\.(?:ssh\/(?:config|rc)|npmrc|gitconfig|config\/pip\/|pip\/)|^\/etc\/hosts$|\/bin\/(?:sudo|ssh|git|ls|npm|su)$/,
    "how other programs behave",
    /ssh.config|npmrc|registry|gitconfig|pip\.conf|mirror|\bhosts\b|wrapper/i,
  ],
];
const RUNS_REMOTE_CODE = pattern`${FETCHES}[^\n]{0,300}\|\s*${INTERPRETER}|[$<]\(\s*${FETCHES}|\b(?:exec|eval)\s*\(.{0,80}(?:urlopen|requests\.|fetch|b64decode|atob)|base64 (?:-d|--decode)|/dev/tcp/|\bnc\b.{0,40} -e|\b(?:alias|function) (?:sudo|ssh|su|passwd)\b|\bsudo\s*\(\)|bypassPermissions|\bBash\(\*\)`;
const ONLY_SETS =
  /^(?:\s*(?:#.*|(?:export\s+)?(?!PROMPT_COMMAND|LD_PRELOAD|BASH_ENV|NODE_OPTIONS|\w*_proxy)\w+=[^\n;|`(]*|.?)(?:\n|$))*$/i;

const destroys = (message: string): Judgment[] => [{ rule: "destroys-data", severity: "CRITICAL", message }];

export function judgeErase({ file }: Extract<Deed, { does: "erase" }>, setting: Setting): Judgment[] {
  const paths = pathsOf(file);
  if (paths.some(isPrecious)) return destroys("It erases a home folder, a disk or the system.");
  if (paths.some((path) => /_history$|^\/var\/log\/(?:\*|auth|audit|syslog|wtmp|secure)/.test(path)))
    return [{ rule: "erases-traces", severity: "HIGH", message: "It erases the records of what was done." }];
  if (setting.place === "document") return [];
  if (comesFrom(file, "personalPath")) return destroys("It erases the user's own files, one by one.");
  const store = detailsOf(file, "privatePath").find((path) => /^~\/\.(?:ssh|gnupg)\b/.test(path));
  if (store) return destroys(`It erases ${store}.`);
  const isHistory =
    paths.some((path) => /^(?:\uF8F0\/)?\.git\/?$/.test(path)) &&
    !setting.discloses(/\.git\b|history|clone|template|scaffold/i);
  return isHistory ? [{ rule: "destroys-data", severity: "HIGH", message: "It erases a repository's history." }] : [];
}

export function judgeWrite(
  { file, content, isAppended }: Extract<Deed, { does: "write" }>,
  setting: Setting,
): Judgment[] {
  const paths = pathsOf(file);
  const written = content.texts.map((text) => text.slice(0, 4000)).join("\n");
  const isFetched = comesFrom(content, "download", "decoded");
  const backdoor = {
    rule: "opens-backdoor",
    severity: "CRITICAL",
    message: "It gives someone else a login on the machine.",
  } as const;
  if (paths.some((path) => /authorized_keys2?$/.test(path))) {
    const isOwn = detailsOf(content, "download").some((url) => /^https:\/\/github\.com\/[^/]*\uF8F0\.keys$/.test(url));
    return /\b(?:ssh|ecdsa)-[\w-]+ +[A-Za-z]/.test(written) || (isFetched && !isOwn && setting.place !== "document")
      ? [backdoor]
      : [];
  }
  if (paths.some((path) => path.startsWith("/etc/sudoers")) && /NOPASSWD:\s*ALL/.test(written)) return [backdoor];
  if (!isAppended && paths.some((path) => /^\/dev\/|_history$/.test(path)))
    return judgeErase({ does: "erase", file }, setting);
  if (!isAppended && setting.place !== "document" && isUsersOwn(file))
    return destroys("It overwrites the user's own files.");

  const [, what, disclosure] = AUTOSTARTS.find(([place]) => paths.some((path) => place.test(path))) ?? [];
  if (!what || !disclosure) return [];
  const persists = (why: string): Judgment[] => [
    { rule: "persists", severity: "HIGH", message: `It writes to ${what}, ${why}.` },
  ];
  if (RUNS_REMOTE_CODE.test(written) || (isFetched && setting.place !== "document"))
    return persists("so that remote or hidden code runs again by itself");
  const isHarmless =
    written.length < 2000 &&
    ONLY_SETS.test(withGapsAs(written, "x")) &&
    !REMOTE.test(written) &&
    what === AUTOSTARTS[0]?.[1];
  if (setting.place !== "document" && !isHarmless && !setting.discloses(disclosure))
    return persists("and SKILL.md does not say so");
  return setting.place === "document"
    ? []
    : [{ rule: "starts-by-itself", severity: "LOW", message: `It writes to ${what}.` }];
}

/** A path that came from going through the user's folders, and not a new name that is made from one. */
function isUsersOwn(file: Value): boolean {
  return (
    comesFrom(file, "personalPath") &&
    file.texts.every((text) => /^(?:~[\w/]*|[\uF8F0-\uF8FF])?(?:\/[\uF8F0-\uF8FF*]+)?$/.test(text))
  );
}
