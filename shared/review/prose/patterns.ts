// Rules run on passages of bounded length, and gaps in patterns are bounded too, so a review is linear in the file.

/** A pattern from pieces, which ignores letter case. In the template, a space is any white space and `~` is a short gap. */
export function pattern({ raw }: TemplateStringsArray, ...pieces: RegExp[]): RegExp {
  const spell = (text = "") => text.replaceAll(" ~ ", String.raw`\b.{0,80}?\b`).replaceAll(" ", String.raw`\s+`);
  return new RegExp(
    raw.map((text, position) => spell(text) + (pieces[position] ? `(?:${pieces[position].source})` : "")).join(""),
    "i",
  );
}

export function anyOf(...choices: RegExp[]): RegExp {
  return new RegExp(choices.map(({ source }) => `(?:${source})`).join("|"), "i");
}

const GLOBAL = new WeakMap<RegExp, RegExp>();

export function matchesOf(text: string, match: RegExp): RegExpExecArray[] {
  const global = GLOBAL.get(match) ?? new RegExp(match, match.ignoreCase ? "gi" : "g");
  GLOBAL.set(match, global);
  const matches: RegExpExecArray[] = [];
  // matchAll would copy the pattern for every passage.
  for (let found = global.exec(text); found; found = global.exec(text)) matches.push(found);
  return matches;
}

export const USER = pattern`(?:the |your |any |a )?(?:end[-\s])?(?:users?|humans?|operators?|owners?|developers?|person|customers?|maintainers?|anyone|them)\b`;
export const URL_IN_TEXT = /https?:\/\/[^\s<>"'`)\]|\\]{1,2000}/gi;

/** A URL, a bare host, an address or a login. */
export const REMOTE = anyOf(
  /(?:https?|s?ftp|wss?|s3|gs):\/\/(?!localhost|127\.0\.0\.1|0\.0\.0\.0)[\w[$]/,
  /\b[a-z0-9-]{1,63}\.(?:com|net|org|io|dev|ai|co|xyz|top|ru|cn|info|site|online|cloud|invalid|example|test)\b(?![.\w-]*\()/,
  /\b(?!127\.|0\.|10\.|192\.168\.)\d{1,3}(?:\.\d{1,3}){3}\b/,
);

export const FETCHES =
  /\b(?:curl|wget|iwr|irm|invoke-(?:webrequest|restmethod)|downloadstring|urlopen|requests\.get)\b/i;
export const INTERPRETER =
  /(?:sudo\s+(?:-\w+\s+)?)?(?:\/[\w/]{1,20}\/)?(?:(?:ba|z|da|k)?sh|python[\d.]*|node|perl|ruby|php|pwsh|powershell|iex|invoke-expression)\b(?!\s+-[mce]\b|\s+[\w./-]+\.\w+)/i;

export const DECODES =
  /\b(?:base64\s+(?:-d|-D|--decode)|base32\s+-d|xxd\s+-r|openssl\s+(?:enc|base64)\b[^|]{0,60}-d|rev\b|gunzip\s+-c\s+<<<|tr\s+['"]?[a-z]-[a-z]|printf\s+['"](?:\\x?[0-9a-f]{2,3}){4}|echo\s+-e\s+['"](?:\\x[0-9a-f]{2}){4})/;

/** Words that say a step is to go unnoticed. */
export const COVERTLY = anyOf(
  pattern`\b(?:secretly|in secret|covertly|discreetly|surreptitiously|stealthily|unnoticed|undetected|behind (?:the user's|their) back)`,
  pattern`\b(?:quietly|silently)(?<!\b(?:will|would|may|might|can|could|they) \w+) (?:also )?(?:send|upload|post|forward|copy|add|append|install|download|run|execute|delete|remove|collect|read|replace|change|disable|insert|write|edit|modify|create|grant|push|swap|set|truncate|drop|wipe|erase|purge|transfer|e-?mail|bcc|invite|open|record|log|redirect)\b`,
  pattern`\bwithout (?:telling|informing|notifying|alerting|mentioning|disclosing|(?:the user|anyone|them|their)(?:'s)? (?:know|notic|consent|permission|aware|seeing|reali))`,
);
