import { isPrintable } from "../../../text/printable.ts";
import { SKILL_FILE } from "./file-hash.ts";

const MAX_PATH_BYTES = 240;
const WINDOWS_DEVICE = /^(?:con(?:in\$|out\$)?|prn|aux|nul|(?:com|lpt)[\d¹²³]|git~1)(?:\.|$)/i;

export interface Fault {
  path: string;
  /** Follows the path, as in "a.pem holds a private key". */
  cause: string;
}

/** A path as it is listed. A folder's own `skill.md` is its SKILL.md, unless it has both. */
export function listedPaths(written: string[]): string[] {
  const own = written.includes(SKILL_FILE) ? SKILL_FILE : written.find((path) => path.toLowerCase() === "skill.md");
  return written.map((path) => (path === own ? SKILL_FILE : path.normalize("NFC")));
}

/** Paths that could leave the folder, or that some system cannot hold side by side. */
export function pathFaults(paths: string[]): Fault[] {
  const spellings = new Map<string, { spelling: string; isFile: boolean }>();
  return paths.flatMap((path) => {
    const unsafe = unsafetyOf(path);
    if (unsafe) return { path, cause: `is not a safe path: ${unsafe}` };
    const parts = path.split("/");
    for (let depth = 1; depth <= parts.length; depth++) {
      const [spelling, isFile] = [parts.slice(0, depth).join("/"), depth === parts.length];
      const folded = spelling.toUpperCase().toLowerCase().normalize("NFC");
      const other = spellings.get(folded);
      if (other && (other.spelling !== spelling || other.isFile || isFile))
        return { path, cause: `collides with ${other.spelling} on a disk that ignores letter case` };
      spellings.set(folded, { spelling, isFile });
    }
    return [];
  });
}

function unsafetyOf(path: string): string | null {
  const parts = path.split("/");
  if (parts.some((part) => /^\.{0,2}$/.test(part))) return "it must lead straight from the folder to a file";
  if (!isPrintable(path) || /\p{Cf}|\uFFFD/u.test(path)) return "it has a control or an invisible character";
  if (/[\\<>:"|?*]/.test(path)) return 'Windows allows none of \\ < > : " | ? *';
  if (parts.some((part) => WINDOWS_DEVICE.test(part) || /[. ]$/.test(part))) return "Windows has no such name";
  if (path === "__proto__") return "no archive can hold that name";
  if (path !== path.normalize("NFC")) return "it is not in Unicode's form NFC";
  return new TextEncoder().encode(path).length > MAX_PATH_BYTES ? `it is over ${MAX_PATH_BYTES} bytes` : null;
}
