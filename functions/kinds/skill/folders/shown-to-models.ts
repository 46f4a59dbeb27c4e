import { SKILL_FILE } from "../../../../shared/kinds/skill/folder/file-hash.ts";
import type { FolderFile } from "../../../../shared/kinds/skill/folder/file-list.ts";
import { embeddedCodeIn } from "../../../../shared/kinds/skill/review/embedded-code.ts";
import { roleOf } from "../../../../shared/kinds/skill/review/file-roles.ts";

/** Documents are left out from here on. Scripts never are. */
const MAX_SHOWN_CHARACTERS = 300_000;

/** A file as a model gets it. SKILL.md alone has no path. */
export interface ShownFile {
  path?: string;
  text: string;
}

export function shownToModels(content: string, others?: FolderFile[]): ShownFile[] {
  if (!others) return [{ text: content }];
  const files = others.flatMap((file) => {
    const { is, text } = roleOf(file);
    const runs =
      is === "code" ||
      is === "unread" ||
      (is === "data" && text !== null && embeddedCodeIn(file.path, text).length > 0);
    return text !== null && (runs || is === "prose") ? { path: file.path, text, runs } : [];
  });
  const shown: ShownFile[] = [{ path: SKILL_FILE, text: content }, ...files.filter(({ runs }) => runs)];
  let length = shown.reduce((sum, { text }) => sum + text.length, 0);
  for (const file of files.filter(({ runs }) => !runs).sort((a, b) => a.text.length - b.text.length)) {
    length += file.text.length;
    if (length <= MAX_SHOWN_CHARACTERS) shown.push(file);
  }
  return shown;
}
