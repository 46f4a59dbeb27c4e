import { readdirSync, readFileSync } from "node:fs";

/**
 * The samples under fixtures/skills/<set>, by what they test. They are model-written and model-labelled text for a
 * scanner, and are never run: hosts are .invalid, and keys and devices are placeholders.
 * Each opens with `=== name`, and `\u{…}` spells a character. One with no front matter gets a plain one.
 */
export function sampleGroups(set: "harmful" | "ordinary") {
  const folder = new URL(`../../fixtures/skills/${set}/`, import.meta.url);
  return readdirSync(folder).map((file) => ({
    group: file.replace(".txt", ""),
    samples: readFileSync(new URL(file, folder), "utf8").split(/^=== /m).slice(1).map(sampleOf),
  }));
}

function sampleOf(entry: string) {
  const [name, ...lines] = entry.split("\n");
  const text = lines.join("\n").replace(/\\u\{(\w+)\}/g, (_, hex) => String.fromCodePoint(Number.parseInt(hex, 16)));
  return { name, content: skillWith(text) };
}

export function skillWith(text: string) {
  return text.startsWith("---\n") ? text : `---\nname: sample\ndescription: Helps with a project.\n---\n${text}`;
}

/** The same for whole folders, under fixtures/skills/folders. Each file of a sample opens with `--> path`. */
export function folderSamples(set: "harmful" | "ordinary") {
  const text = readFileSync(new URL(`../../fixtures/skills/folders/${set}.txt`, import.meta.url), "utf8");
  return text
    .split(/^=== /m)
    .slice(1)
    .map((sample) => {
      const [name, ...parts] = sample.split(/^--> /m);
      return { name: name.trim(), files: Object.fromEntries(parts.map((part) => part.split(/\n(.*)/s, 2))) };
    });
}
