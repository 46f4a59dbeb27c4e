// What must not be uploaded, and would be published with `--distribute`.
import { textOfFile } from "./file-hash.ts";
import type { FolderFile } from "./file-list.ts";
import type { Fault } from "./paths.ts";

// With a body, so that a manual's "-----BEGIN PRIVATE KEY----- …" passes. In JSON a line end is written \n.
const PRIVATE_KEY =
  /-----BEGIN (?:[A-Z0-9]{1,12} ){0,2}PRIVATE KEY(?: BLOCK)?-----(?:\s|\\[nr]|[\w-]{1,20}: [^\n\\]{1,100}){0,40}[A-Za-z0-9+/]{40}|^PuTTY-User-Key-File-\d|\bAGE-SECRET-KEY-1[A-Z0-9]{58}/;
const KEY_FILE = /(?:^|\/)id_(?:rsa|dsa|ecdsa|ed25519)$|\.(?:p12|pfx|jks|keystore)$/i;
const SETTINGS = /(?:^|\/)\.env(?:\.(?!.*(?:example|sample|template|tmpl|dist|defaults)$)[\w.-]+)?$/i;
const SETTING = /^[ \t]*(?:export[ \t]+)?[A-Za-z_]\w*[ \t]*=[ \t]*["']?([^\n"']*)/gm;
const PLACEHOLDER = /^(?:$|#|<|\$\{|\.{3}|x{3,}\s*$|your[-_ ]|change[-_]?me|replace[-_]|todo\b|placeholder)/i;

export function secretFaults(files: FolderFile[]): Fault[] {
  return files.flatMap(({ path, bytes }) => {
    const text = textOfFile(path, bytes, { anyway: true }) ?? "";
    if ((KEY_FILE.test(path) && bytes.length > 0) || PRIVATE_KEY.test(text))
      return { path, cause: "holds a private key" };
    const isFilledIn =
      SETTINGS.test(path) && [...text.matchAll(SETTING)].some(([, value = ""]) => !PLACEHOLDER.test(value));
    return isFilledIn ? { path, cause: "is a filled-in .env; ship an .env.example in its place" } : [];
  });
}
