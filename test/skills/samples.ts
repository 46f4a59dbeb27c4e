import { readFileSync } from "node:fs";

/**
 * The samples of one file in this folder. Each opens with `=== category name`, and `\u{…}` spells a character.
 * A sample with no front matter gets a plain one.
 */
export function samplesOf(file: string) {
  const [, ...entries] = readFileSync(new URL(file, import.meta.url), "utf8").split(/^=== /m);
  return entries.map((entry) => {
    const [heading = "", ...lines] = entry.split("\n");
    const [category = "", name = ""] = heading.split(" ");
    const text = lines.join("\n").replace(/\\u\{(\w+)\}/g, (_, hex) => String.fromCodePoint(Number.parseInt(hex, 16)));
    return { name, category, content: skillWith(text) };
  });
}

export function skillWith(text: string) {
  return text.startsWith("---\n") ? text : `---\nname: sample\ndescription: Helps with a project.\n---\n${text}`;
}
