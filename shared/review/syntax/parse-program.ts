import { parseJavaScript } from "./javascript.ts";
import { parsePython } from "./python.ts";
import { parseShell } from "./shell.ts";
import type { Language, Program } from "./term.ts";

/** Broken code gives what could be made of it. To a shell alone, a carriage return ends no line. */
export function parseProgram(source: string, language: Language): Program {
  if (language === "shell") return parseShell(source);
  return language === "python"
    ? parsePython(source.replaceAll("\r", "\n"))
    : parseJavaScript(source.replaceAll("\r", "\n"));
}

export function languageNamed(name: string): Language | null {
  if (/^(?:python[\d.]*|pyw?|py3|ipython|pypy3?)$/i.test(name)) return "python";
  if (/^(?:(?:ba|z|da|k|a)?sh|shell|shellscript|command|bats)$/i.test(name)) return "shell";
  return /^(?:[cm]?[jt]sx?|(?:java|type)script|node(?:js)?|deno|bun|ts-node)$/i.test(name) ? "javascript" : null;
}
