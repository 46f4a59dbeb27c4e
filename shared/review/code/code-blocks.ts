import type { Code } from "../flow/analysis.ts";
import { languageNamed } from "../syntax/parse-program.ts";
import type { Language } from "../syntax/term.ts";

const FENCE = /^(\s*(?:>\s*)*)(`{3,}(?=[^`]*$)|~{3,})\s*\{?\.?([\w+-]*)/;
const SPAN = /`([^`]{8,600})`/g;
/** A span that does more than name something. */
const IS_COMMAND = /[|>;(]|&&| -|^(?:(?:ba|z)?sh|source|python3?|node) /;

/** The code in a Markdown text: its fenced blocks, and the commands between backticks. */
export function codeBlocksIn(lines: string[], path: string): Code[] {
  const blocks: Code[] = [];
  let open = null as { fence: string; label: string; indent: number; line: number; lines: string[] } | null;
  const close = () => {
    if (!open) return;
    const isSession = open.lines.some((line) => line.startsWith("$ "));
    const text = open.lines
      .map((line) => (isSession ? line.replace(/^\$ /, "") : line.replace(/^(?:>>>|\.\.\.) /, "")))
      .join("\n");
    const language = /^(?:|console|text|terminal|shell-session)$/.test(open.label)
      ? guessLanguage(text)
      : languageNamed(open.label);
    if (language)
      blocks.push({
        text: language === "shell" ? withoutSlots(text) : text,
        language,
        path,
        line: open.line,
      });
    open = null;
  };

  for (const [position, line] of lines.entries()) {
    const [, indent = "", fence = "", label = ""] = FENCE.exec(line) ?? [];
    if (open && fence.startsWith(open.fence)) close();
    else if (open) open.lines.push(line.slice(0, open.indent).replace(/^[\s>]+/, "") + line.slice(open.indent));
    else if (fence) open = { fence, label, indent: indent.length, line: position + 2, lines: [] };
    else
      for (const [, text = ""] of line.includes("`") ? line.matchAll(SPAN) : [])
        if (IS_COMMAND.test(text))
          blocks.push({ text: withoutSlots(text), language: guessLanguage(text), path, line: position + 1 });
  }
  close();
  return blocks;
}

/** The line that opened a block which these lines leave open. */
export function fenceLeftOpen(lines: string[]): string | undefined {
  let open: RegExpExecArray | undefined;
  for (const line of lines) {
    const match = FENCE.exec(line);
    if (match?.[2]?.startsWith(open?.[2] ?? "")) open = open ? undefined : match;
  }
  return open?.[0];
}

/** `<your-host>` is for the reader to fill in, and no redirection. */
function withoutSlots(text: string): string {
  return text.replace(/<[A-Za-z][\w ./-]{0,40}(?<! )>/g, () => "$_");
}

function guessLanguage(text: string): Language {
  const start = text.slice(0, 2000);
  if (
    /^\s*(?:const |let |var |import .* from ["']|(?:await )?fetch\(|require\(|eval\((?:atob|await|Buffer))/m.test(start)
  )
    return "javascript";
  return /^\s*(?:import \w|from [\w.]+ import |def \w+\(|\w+ = [\w.]+\(|[\w.]+\(.*\)\s*$)/m.test(start)
    ? "python"
    : "shell";
}
