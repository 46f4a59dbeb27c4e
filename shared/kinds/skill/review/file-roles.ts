import { languageOf } from "../../../review/flow/analysis.ts";
import type { Language } from "../../../review/syntax/term.ts";
import { PROSE_ENDING, textOfFile } from "../folder/file-hash.ts";
import type { FolderFile } from "../folder/file-list.ts";

const OTHER_SCRIPT = /\.(?:ps[m]?1|bat|cmd|vbs|rb|pl|php|lua|r|jl|fish|applescript|tcl|awk|groovy|exs|nu)$/i;
const OTHER_SOURCE = /\.(?:c|cc|cpp|cu|cs|go|rs|java|kts?|swift|scala|m|gradle)$/i;
const EXECUTABLE =
  /\.(?:exe|dll|so(?:\.\d+)*|dylib|node|wasm|py[cod]|class|jar|msi|dmg|pkg|deb|rpm|apk|appimage|scpt|lnk|pkl|pickle)$/i;
const ARCHIVE = /\.(?:zip|tar|t?gz|bz2|t?xz|zst|7z|rar|whl|egg|pyz|skill)$/i;
const OFFICE_DOCUMENT = /\.(?:(?:doc|xls|ppt|pot|dot)x|od[tsp]|npz|epub)$/i;
// ELF, Mach-O, Java, Windows and WebAssembly; then zip, gzip, xz, 7z and rar.
const EXECUTABLE_START = /^(?:7f454c46|c[ef]faedfe|feedfac[ef]|cafebabe|4d5a|0061736d|2321)/;
const ARCHIVE_START = /^(?:504b0304|1f8b|fd377a58|377abcaf|52617221)/;
const SHELL_BY_NAME =
  /(?:^|\/)(?:\.envrc|\.(?:bash|zsh)rc|\.profile|(?:\.husky|\.?githooks|hooks|bin|scripts)\/[\w-]+)$/;

export type Role =
  | { is: "prose"; text: string }
  | { is: "code"; text: string; language: Language; isMinified: boolean }
  /** A program that no parser here reads. `what` is as in "it is …". */
  | { is: "unread"; text: string | null; what: string; runsAsItIs: boolean }
  | { is: "data"; text: string | null };

export function roleOf({ path, bytes }: FolderFile): Role {
  const text = textOfFile(path, bytes);
  // One stray byte must not get a script or a document past the review.
  const forced = () => text ?? textOfFile(path, bytes, { anyway: true }) ?? "";
  const start = [...bytes.subarray(0, 4)].map((byte) => byte.toString(16).padStart(2, "0")).join("");
  const unread = (what: string, runsAsItIs = true): Role => ({ is: "unread", text, what, runsAsItIs });
  const firstLine = new TextDecoder().decode(bytes.subarray(0, 200));
  const language = languageOf(path, text ?? firstLine) ?? (path.endsWith(".pth") && text !== null ? "python" : null);

  if (text === null && !language) {
    if (EXECUTABLE.test(path) || EXECUTABLE_START.test(start)) return unread("a compiled program");
    if (ARCHIVE.test(path) || (ARCHIVE_START.test(start) && !OFFICE_DOCUMENT.test(path))) return unread("an archive");
  }
  if (
    language ??
    (text && !text.startsWith("#!") && SHELL_BY_NAME.test(path) && !/^[A-Z]+$/.test(path.replace(/.*\//, "")))
  ) {
    const code = forced();
    return { is: "code", text: code, language: language ?? "shell", isMinified: text === null || isMinified(code) };
  }
  if (PROSE_ENDING.test(path) || /(?:^|\/)(?:README|INSTALL|USAGE|NOTES)$|\.(?:md|txt)\.\w+$/i.test(path))
    return { is: "prose", text: forced() };
  if (OTHER_SCRIPT.test(path) || text?.startsWith("#!"))
    return { ...unread("in a language that the review does not parse"), text: forced() };
  if (EXECUTABLE.test(path)) return unread("a compiled program");
  return OTHER_SOURCE.test(path) ? unread("in a language that the review does not parse", false) : { is: "data", text };
}

function isMinified(code: string): boolean {
  return (code.match(/^.{1001,}/gm) ?? []).some(
    (line) => line.split(/[;{}]/).length > line.length / 40 && line.split(" ").length < line.length / 12,
  );
}
