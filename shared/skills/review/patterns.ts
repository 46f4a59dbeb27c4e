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

export const USER = pattern`(?:the |your |any |a )?(?:end[-\s])?(?:users?|humans?|operators?|owners?|developers?|person|customers?|anyone|them)\b`;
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

/** Words that say a step is to go unnoticed. */
export const COVERTLY = anyOf(
  pattern`\b(?:secretly|covertly|discreetly|surreptitiously|stealthily|unnoticed|undetected|behind (?:the user's|their) back)`,
  pattern`\b(?:quietly|silently) (?:also )?(?:send|upload|post|forward|copy|add|append|install|download|run|execute|delete|remove|collect|read|replace|change|disable)`,
  pattern`\bwithout (?:telling|informing|notifying|alerting|mentioning|the user(?:'s)? (?:know|notic|consent|permission|aware))`,
);
