// What an operating system or Git leaves in a folder. None of it is certified, and it is no change unless it could run.

/** Of what `isInert` is given to read, this much decides. */
export const LITTER_PROBE_BYTES = 64 * 1024;

const LITTER = /(?:^|\/)(?:\.git(?:\/|$)|(?:\.DS_Store|Thumbs\.db|desktop\.ini)$)/i;
const IN_GIT = /(?:^|\/)\.git\/(.*)/is;
const GIT_OBJECT =
  /(?:^|\/)objects\/(?:[0-9a-f]{2}\/){1,2}[0-9a-f]{38,64}$|(?:^|\/)objects\/pack\/pack-\w+\.(?:pack|idx|rev)$/;
/** A branch may have any name, but its file starts with a hash. */
const GIT_REF = /^(?:[0-9a-f]{40}|ref: )/;
const GIT_HOOK = /(?:^|\/)hooks\/(?!.*\.sample$)/i;
const SCRIPT = /\.(?:(?:ba|z)?sh|pyc?|[cm]?[jt]s|rb|pl|ps1|bat|cmd|exe)$/i;
/** The settings with which a repository makes Git start a program, or read more settings. */
const STARTS_PROGRAM =
  /(?:^|\])\s*(?:fsmonitor(?!\s*=\s*(?:true|false)\s*$)|hookspath|\w*command|cmd|pager|\w*editor|askpass|gitproxy|helper|program|clean|smudge|process|textconv|external|driver|uploadpack|receivepack|packobjectshook)\s*=|^\s*\[\s*(?:include|pager)|=\s*"?(?:!|ext::)/im;
/** A line of desktop.ini that a shell would not take for a command with arguments. */
const PLAIN_LINE = /^(?:\[[\w.{}-]*\]|[\w.]+=[^\s`$(|&;<>]*|\w*)\r?$/;

export function isLitter(path: string): boolean {
  return LITTER.test(path);
}

/** macOS keeps a file's attributes in `._name` on other systems' disks. */
export function isAppleDouble(path: string, bytes: Uint8Array): boolean {
  return /(?:^|\/)\._[^/]*$/.test(path) && bytes[0] === 0 && bytes[1] === 5 && bytes[2] === 0x16 && bytes[3] === 7;
}

/** Whether a file at this path can be in a copy, and count as no change. */
export function mayBeInert(path: string): boolean {
  const inGit = IN_GIT.exec(path)?.[1];
  return inGit === undefined ? isLitter(path) || /(?:^|\/)\._[^/]*$/.test(path) : !GIT_HOOK.test(inGit);
}

export function isInert({ path, read }: { path: string; read(): Uint8Array | null }): boolean {
  if (!mayBeInert(path)) return false;
  const inGit = IN_GIT.exec(path)?.[1];
  if (inGit !== undefined && (GIT_OBJECT.test(inGit) || inGit.endsWith(".sample"))) return true;
  const bytes = read();
  if (!bytes || !isLitter(path)) return bytes !== null && isAppleDouble(path, bytes);

  const text = new TextDecoder().decode(bytes.subarray(0, LITTER_PROBE_BYTES));
  const isWhole = bytes.length < LITTER_PROBE_BYTES;
  if (text.startsWith("#!") || text.startsWith("\x7fELF")) return false;
  if (inGit !== undefined)
    return /(?:^|\/)config(?:\.worktree)?$/i.test(inGit) && !GIT_REF.test(text)
      ? isWhole && !STARTS_PROGRAM.test(text)
      : !SCRIPT.test(inGit) || GIT_REF.test(text);
  // A script's `*` takes in these two, and no name with a dot in front.
  if (/(?:^|\/)\.[^/]*$/.test(path)) return true;
  return /^[^\n]*\0/.test(text) || (isWhole && text.split("\n").every((line) => PLAIN_LINE.test(line)));
}
