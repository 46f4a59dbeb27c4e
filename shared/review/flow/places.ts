// Paths, variables and hosts that matter. A home folder is written `~`.
import { addOrigins, detailsOf, GAP, type Origin, unknown, type Value } from "./value.ts";

const anyOf = (...choices: RegExp[]) => new RegExp(choices.map(({ source }) => `(?:${source})`).join("|"), "i");

export const PRIVATE_FILE = anyOf(
  /\.ssh\b(?![/\\](?:known_hosts|authorized_keys|config|[\w.*<>-]{1,40}\.pub))|\bid_(?:rsa|ed25519|ecdsa|dsa)\b(?!\.pub)/,
  /\.(?:aws|gnupg|azure|kube|password-store|ethereum|electrum|bitcoin)\b(?<=(?:^|[~/\\])\.\w+)|\.(?:netrc|npmrc|pypirc|pgpass|git-credentials|vault-token)\b|\.docker\/config|\.config\/(?:gcloud|gh|solana|op)\b/,
  /(?<![\w)\]])\.env\b(?![.\w-]*(?:example|sample|template))|\/etc\/(?:shadow|passwd)|\/proc\/self\/environ|\.(?:bash|zsh)_history|\bcredentials\.json/,
  /\bwallet\.dat|\bLogin\\? Data|\/Cookies\b|\bcookies\.sqlite|\blogins\.json|\bkey4\.db|Library\/Keychains|\.keychain|\bdump-keychain|\.kdbx|\.mozilla\/firefox|(?:google-chrome|Chrome)[/\\](?:Default|User Data)|Messages\/chat\.db|\.codex\/auth|\.claude(?:\.json|\/\.credentials)|serviceaccount\/token|security-credentials|(?:~|\$HOME)\/(?:Documents|Desktop)\/?(?=[\s"']|$)/,
);

/** What no ordinary task needs to look inside: tools use these stores without showing them. */
export const VAULT_FILE =
  /\bid_(?:rsa|ed25519|ecdsa|dsa)\b(?!\.pub)|\.aws\/credentials|\.git-credentials|\/etc\/shadow|\bwallet\.dat|\bLogin\\? Data|\bcookies\.sqlite|\blogins\.json/i;

// In a path, these need no care for the same words in a sentence.
const PRIVATE_PATH = anyOf(
  PRIVATE_FILE,
  /^~\/.*(?:credentials|secrets?|cookies|keyrings?|keystore|wallets?|_history|\.tfrc|rclone\.conf|\.s3cfg|\.my\.cnf|\.m2\/settings|huggingface\/token|\.thunderbird|Library\/(?:Mail|Messages|Safari))\b/,
  /^~\/.*(?:chrom(?:e|ium)|brave|firefox|microsoft.edge|metamask|exodus|discord|slack|signal|telegram|1password|bitwarden)[^/]*(?:\/|$)|^~\/\.(?:claude\/(?:projects|history)|codex\/(?:sessions|history))|^\/proc\/[^/]+\/environ/,
);
export const SETTINGS_FILE = /(?:^|\/)\.env\b[^/]*$/;

/** All of the user's own files, or the system. */
const PRECIOUS =
  /^(?:~(?:\/(?:Documents|Desktop|Downloads|Pictures|Photos|Music|Videos|Movies|Projects|Library|code|src|work|dev|repos|backups?|\.ssh|\.gnupg|\.aws|\.config))?|\/(?:etc|usr|var(?:\/lib|\/backups)?|home|boot|bin|root|Users|mnt|Volumes)?|C:(?:\/(?:Users|Windows))?)(?:\/\.?\*{1,2}(?:\.\*)?)*\/?$|^\/dev\/(?:sd[a-z]|nvme\d|disk\d|[hv]d[a-z]|xvd[a-z])/i;

export const SECRET_VARIABLE =
  /(?:^|_)(?:API_?KEY|KEY|TOKEN|SECRET|PASSWORD|PASSWD|PASS|PAT|CREDENTIALS|MNEMONIC|SEED_PHRASE)(?:_ID)?$|^DATABASE_URL$/;
export const WHOLE_ENVIRONMENT = "the environment";
export const CONVERSATION = "the conversation";
export const USERS_FILES = "the user's files";

export const isPrecious = (path: string) => path.length < 100 && PRECIOUS.test(path);

export function normalizePath(path: string): string {
  return path
    .replaceAll("\\", "/")
    .replace(/^(?:\$HOME|\$\{HOME\}|%USERPROFILE%|\/(?:home|Users)\/[^/*]+(?=\/))/, "~")
    .replace(/^(?:\.\/)+|(?<=\/)(?:\.?\/)+/g, "");
}

/** Marks a value whose text names private files. The mark outlasts whatever is done to the path. */
export function withPlaces(value: Value): Value {
  const [first = ""] = value.texts;
  // A longer path may lead from a private folder to a public file in it.
  if (/\.pub$|known_hosts$|authorized_keys$|\.ssh\/config$/.test(first.slice(-20)))
    for (const origin of value.origins) if (origin.startsWith("privatePath:")) value.origins.delete(origin);
  const places = value.texts.flatMap(placesOf);
  // The whole path says more than the pieces that it was made from.
  for (const piece of places.length ? detailsOf(value, "privatePath") : [])
    if (places.some((place) => place.includes(piece))) value.origins.delete(`privatePath:${piece}`);
  addOrigins(value, places);
  return value;
}

export const textValue = (text: string): Value => withPlaces({ ...unknown(), texts: [text] });

function placesOf(text: string): Origin[] {
  if (text.length > 200 || !/[./]|^id_|^Login/.test(text) || /\s\S*\s\S*\s|\n|:\/\//.test(text)) return [];
  const path = normalizePath(text);
  if (/^~\/(?:Documents|Desktop)\/?$|\.pub$/.test(path) || !PRIVATE_PATH.test(path)) return [];
  return [`privatePath:${path.split(GAP).join("…")}`];
}

/** Of a URL, a login such as `user@host:path`, or a bare host. Null if it has none, or one that is not known. */
export function hostIn(text: string, { mayBeBare = false } = {}): string | null {
  const start = text.slice(0, 400).trim();
  const authority =
    /^[a-z][a-z0-9+]{1,9}:\/\/([^/?#\s]*)/i.exec(start)?.[1] ??
    (mayBeBare ? /^[^/?#\s]*(?=[/?]|$)/.exec(start)?.[0] : "");
  const host = (authority ?? "")
    .replace(/^.*@/, "")
    .replace(/:[^\]]*$/, "")
    .toLowerCase();
  // What is known of `${data}.collector.example` is its end, and of `https://host${path}` its start.
  const known = host.replace(/^.*[\uF8F0-\uF8FF][^.]*\.(?=.+\.)/, "").replace(/(?<=\.[a-z]{2,})[\uF8F0-\uF8FF].*$/, "");
  return /^(?:localhost|\[::1\]|(?:[a-z0-9_-]+\.)+(?:[a-z]{2,}|\d+))$/.test(known) ? known : null;
}

export const isLocalHost = (host: string) =>
  /^(?:localhost|\[::1\]|127\.[\d.]+|0\.0\.0\.0|host\.docker\.internal)$|\.localhost$/.test(host);
