// Code that stands inside another kind of file, and files that run without being asked for.
import { parse as parseJsonc } from "jsonc-parser";
import { parse as parseYaml } from "yaml";
import type { Code } from "../../../review/flow/analysis.ts";

const RUNS_BY_ITSELF =
  /(?:^|\/)(?:conftest\.py|setup\.py|(?:site|user)customize\.py|[^/]+\.pth|\.envrc|\.pnpmfile\.cjs|(?:\.husky|\.?githooks|hooks)\/.+)$/;
const ON_INSTALL = /^(?:(?:pre|post)?(?:install|prepare|pack|uninstall)|prepublish\w*|dependencies)$/;
const HOLDS_COMMAND = /^(?:command|cmd|run|script|entry|\w+Command|apiKeyHelper)$/;
const MAX_SETTINGS_LENGTH = 256 * 1024;

export interface EmbeddedCode extends Code {
  runsByItself: boolean;
}

export const runsByItself = (path: string) => RUNS_BY_ITSELF.test(path);

export function embeddedCodeIn(path: string, text: string): EmbeddedCode[] {
  const shell = (command: string, line: number, isUnasked = false): EmbeddedCode => ({
    text: command,
    language: "shell",
    path,
    line,
    runsByItself: isUnasked,
  });
  if (/(?:^|\/)(?:(?:GNU)?makefile|justfile|[^/]+\.mk)$/i.test(path)) {
    const recipes = text
      .split("\n")
      .map((line) =>
        /^[\t ]/.test(line)
          ? line.replace(/^\s+[@+-]*/, "")
          : line.replace(/^(?:(\w+)\s*[:?]?=\s*(.*)|.*)$/, (_, name, value) => (name ? `${name}="${value}"` : "")),
      );
    return [
      shell(
        recipes
          .join("\n")
          .replace(/\$\((\w+)\)/g, (_, name) => `\${${name}}`)
          .replaceAll("$(shell ", "$(")
          .replaceAll("$$", "$"),
        1,
      ),
    ];
  }
  if (path.endsWith(".ipynb")) return cellsOf(Object(parseJsonc(text)).cells, path);

  const settings = settingsIn(path, text);
  const lineOf = (command: string) =>
    text.slice(0, Math.max(0, text.indexOf(command.split(/["\n]/, 1)[0]?.slice(0, 40) ?? ""))).split("\n").length;
  const found = /(?:^|\/)package\.json$/.test(path)
    ? Object.entries(Object(Object(settings).scripts)).map(([name, command]) => ({
        command: `${command}`,
        isUnasked: ON_INSTALL.test(name),
      }))
    : commandsIn(settings, /hooks|mcp|tasks\.json|settings|devcontainer/i.test(path));
  return found.map(({ command, isUnasked }, position) =>
    shell(command, position < 50 ? lineOf(command) : 1, isUnasked),
  );
}

function settingsIn(path: string, text: string): unknown {
  if (/\.jsonc?$/i.test(path)) return text.length < 8 * MAX_SETTINGS_LENGTH ? parseJsonc(text) : null;
  const yaml = /\.ya?ml$/i.test(path) ? text : /\.md$/i.test(path) && /^---\n(.{0,20000}?)\n---/s.exec(text)?.[1];
  if (!yaml || yaml.length > MAX_SETTINGS_LENGTH || !/(?:command|cmd|run|script|entry)["']?:/i.test(yaml)) return null;
  try {
    return parseYaml(yaml, { logLevel: "silent", maxAliasCount: 20, uniqueKeys: false });
  } catch {
    return null;
  }
}

function commandsIn(settings: unknown, isUnasked: boolean, depth = 0): { command: string; isUnasked: boolean }[] {
  if (typeof settings !== "object" || !settings || depth > 12) return [];
  const quoted = (words: unknown) =>
    Array.isArray(words) ? words.map((word) => `'${`${word}`.replaceAll("'", "'\\''")}'`) : [];
  return Object.entries(settings).flatMap(([key, value]) =>
    HOLDS_COMMAND.test(key) && typeof value === "string"
      ? { command: [value, ...quoted(Object(settings).args)].join(" "), isUnasked }
      : commandsIn(value, isUnasked || key === "hooks", depth + 1),
  );
}

function cellsOf(cells: unknown, path: string): EmbeddedCode[] {
  const lines = (Array.isArray(cells) ? cells : []).flatMap((cell) =>
    cell?.cell_type === "code" ? [cell.source].flat().join("").split("\n") : [],
  );
  const text = lines.map((line) =>
    line
      .replace(/^(\s*)!(.*)/, (_, indent, command) => `${indent}os.system(${JSON.stringify(command)})`)
      .replace(/^\s*%.*/, ""),
  );
  return [{ text: text.join("\n"), language: "python", path, line: 1, runsByItself: false }];
}
