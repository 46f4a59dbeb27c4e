// What must not be uploaded, and would be published with `--distribute`.
import { hex } from "@scure/base";
import { textOfFile } from "./file-hash.ts";
import type { FolderFile } from "./file-list.ts";
import type { Fault } from "./paths.ts";

// With a body, so that a manual's "-----BEGIN PRIVATE KEY----- …" passes. In code, quotes and comment signs stand between its lines.
const PRIVATE_KEY =
  /-----BEGIN (?:[A-Z0-9]{1,12} ){0,2}PRIVATE KEY(?: BLOCK)?-----(?:[\s"'`#*>,+]|\/\/ |\\[nr]|[\w-]{1,20}: [^\n\\]{1,100}){0,60}[A-Za-z0-9+/]{40}|^PuTTY-User-Key-File-\d|\bAGE-SECRET-KEY-1[A-Z0-9]{58}/;
const KEY_FILE = /(?:^|\/)id_(?:rsa|dsa|ecdsa|ed25519)$|\.(?:p12|pfx|jks|keystore)$/i;
/** A sequence that starts with the version, and then a key's own structure: PKCS #1, PKCS #8 or SEC 1. */
const DER_KEY = /^30(?:82....|81..|[2-7].)0201(?:00(?:02|30)|0104)/;
const SETTINGS = /(?:^|\/)\.env(?:[._~-][\w.~-]*)?$/i;
/** Such as prod.env, which more often holds no secret. */
const NAMED_SETTINGS = /\.env$/i;
const EXAMPLE = /(?:example|sample|template|tmpl|dist|defaults)(?:\.env)?$/i;
const SETTING = /^[ \t]*(?:export[ \t]+)?([A-Za-z_]\w*)[ \t]*[=:][ \t]*["']?([^\n"']*)/gm;
const SECRET_NAME = /(?:key|token|secret|passw(?:or)?d)$/i;
const PLACEHOLDER =
  /^(?:$|#|<|\$\{|[\w-]{0,12}(?:\.{3}|…)|x{3,}\s*$|your[-_ ]|change[-_]?me|replace[-_]|todo\b|placeholder)/i;

export function secretFaults(files: FolderFile[]): Fault[] {
  return files.flatMap(({ path, bytes }) => {
    const text = textOfFile(path, bytes, { anyway: true }) ?? "";
    if (
      (KEY_FILE.test(path) && bytes.length > 0) ||
      PRIVATE_KEY.test(text) ||
      DER_KEY.test(hex.encode(bytes.subarray(0, 8)))
    )
      return { path, cause: "holds a private key" };
    return isFilledIn(path, text) ? { path, cause: "is a filled-in .env; ship an .env.example in its place" } : [];
  });
}

function isFilledIn(path: string, text: string): boolean {
  if (EXAMPLE.test(path) || !(SETTINGS.test(path) || NAMED_SETTINGS.test(path))) return false;
  return [...text.matchAll(SETTING)].some(
    ([, name = "", value = ""]) => (SETTINGS.test(path) || SECRET_NAME.test(name)) && !PLACEHOLDER.test(value),
  );
}
