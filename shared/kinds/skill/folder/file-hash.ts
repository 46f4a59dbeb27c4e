import { sha256Hex } from "../../../sha256-hex.ts";
import { decodeText } from "../../../text/decode-text.ts";
import { normalizeSource } from "../file/source-hash.ts";

export const SKILL_FILE = "SKILL.md";
export const PROSE_ENDING = /\.(?:md|markdown|mdx|mdc|txt|text|rst|adoc)$/i;

const [CR, LF] = [13, 10];

/** The SHA-256 of a file, in which text counts without its byte-order mark and with LF for CRLF. */
export function fileHashOf(path: string, bytes: Uint8Array): string {
  const wide = wideTextOf(path, bytes);
  if (path === SKILL_FILE && (wide !== null || isUtf8(bytes)))
    return sha256Hex(normalizeSource(wide ?? decodeText(bytes, { lenient: true })));
  if (wide === null && !isNarrowText(bytes)) return sha256Hex(bytes);
  const start = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf ? 3 : 0;
  const body = wide === null ? bytes.subarray(start) : new TextEncoder().encode(wide);
  if (!body.includes(CR) || (!PROSE_ENDING.test(path) && hasMixedLineEnds(body))) return sha256Hex(body);
  return sha256Hex(body.filter((byte, position) => byte !== CR || body[position + 1] !== LF));
}

/** No checkout makes such a file. To a shell a CR is part of a word, so one CR can change where a here-document ends. */
export function hasMixedLineEnds(bytes: Uint8Array): boolean {
  return (
    bytes.includes(CR) &&
    bytes.some((byte, at) => (byte === CR ? bytes[at + 1] !== LF : byte === LF && bytes[at - 1] !== CR))
  );
}

/** As the review reads it. Null for a file that is no text, unless it has to be read anyway. */
export function textOfFile(path: string, bytes: Uint8Array, { anyway = false } = {}): string | null {
  const text = wideTextOf(path, bytes) ?? (anyway || isNarrowText(bytes) ? new TextDecoder().decode(bytes) : null);
  return text?.replaceAll("\r\n", "\n").replaceAll("\0", "") ?? null;
}

/** The bytes of other UTF-16 can spell a second script, which a shell would run. */
function wideTextOf(path: string, bytes: Uint8Array): string | null {
  const [first, second] = bytes;
  const isMarked = (first === 0xff && second === 0xfe) || (first === 0xfe && second === 0xff);
  if (!isMarked && !(path === SKILL_FILE && (first === 0 || second === 0))) return null;
  try {
    const text = decodeText(bytes);
    return PROSE_ENDING.test(path) || !/[^\t\n\r -~]/.test(text) ? text : null;
  } catch {
    return null;
  }
}

function isNarrowText(bytes: Uint8Array): boolean {
  return !bytes.includes(0) && (isUtf8(bytes) || bytes.every((byte) => byte >= 32 || (byte >= 9 && byte <= CR)));
}

function isUtf8(bytes: Uint8Array): boolean {
  try {
    new TextDecoder("utf-8", { fatal: true, ignoreBOM: true }).decode(bytes);
    return true;
  } catch {
    return false;
  }
}
