import type { Hex } from "../../shared/hex.ts";
import { isPrintable } from "../../shared/text/printable.ts";
import { Unavailable } from "../../shared/unavailable.ts";

interface Rule<T> {
  expected: string;
  /** Returns undefined for a wrong value. */
  parse(text: string): T | undefined;
  fallback?: string;
}

const matching = <T extends string = string>(pattern: RegExp, expected: string): Rule<T> => ({
  expected,
  parse: (text) => (pattern.test(text) ? (text as T) : undefined),
});
const isHttpUrl = (text: string) => /^https?:\/\//.test(text) && URL.canParse(text);
const httpUrl: Rule<string> = { expected: "an http(s) URL", parse: (text) => (isHttpUrl(text) ? text : undefined) };
const address = matching<Hex>(/^0x[0-9a-fA-F]{40}$/, "a contract address");
const positive: Rule<number> = {
  expected: "a whole number above 0",
  parse: (text) => (/^[1-9]\d{0,14}$/.test(text) ? Number(text) : undefined),
};

const flag: Rule<boolean> = {
  expected: "true or false",
  parse: (text) => (/^(true|false)$/i.test(text) ? /^t/i.test(text) : undefined),
};
const optional = <T>({ expected, parse }: Rule<T>): Rule<T | null> => ({
  expected,
  parse: (text) => (text ? parse(text) : null),
  fallback: "",
});

const RULES = {
  BRAND_NAME: {
    expected: "at most 60 printable characters",
    parse: (text: string) => (text.length <= 60 && isPrintable(text) ? text : undefined),
    fallback: "Proofmark",
  },
  PUBLIC_URL: {
    expected: "an http(s) URL without a path",
    parse: (text: string) => (isHttpUrl(text) && new URL(text).pathname === "/" ? new URL(text).origin : undefined),
  },
  LOG_ORIGIN: matching(/^[!-*,-~]+$/, "the log's permanent name, such as marks.example/log"),
  CHAIN_ID: positive,
  PUBLIC_RPC_URL: httpUrl,
  ATTESTATIONS_ADDRESS: address,
  WITNESS_ADDRESS: address,
  REORG_DEPTH_BLOCKS: { ...positive, fallback: "64" },
  STUCK_AFTER_SECONDS: { ...positive, fallback: "60" },
  WITNESS_INTERVAL_SECONDS: { ...positive, fallback: "600" },
  MAIL_FROM: optional(matching(/^[^\s@<>]+@[^\s@<>]+$/, "an e-mail address")),
  DOH_URL: { ...httpUrl, fallback: "https://cloudflare-dns.com/dns-query" },
  ALLOW_LOCAL_FETCH: { ...flag, fallback: "false" },

  RPC_URLS: {
    expected: "http(s) URLs separated by commas",
    parse(text: string) {
      const urls = text
        .split(",")
        .map((url) => url.trim())
        .filter(Boolean);
      return urls.length && urls.every(isHttpUrl) ? urls : undefined;
    },
  },
  WRITER_KEY: matching<Hex>(/^0x[0-9a-fA-F]{64}$/, "0x and 64 hex digits"),
  STATEMENT_KEYS: matching(/^[0-9a-fA-F]{64}:[0-9a-fA-F]{64}$/, "two seeds of 64 hex digits joined by a colon"),
  LOG_KEY: matching(/^[0-9a-fA-F]{64}$/, "64 hex digits"),
  ADMIN_TOKEN: { ...matching(/^\S*$/, "text without spaces"), fallback: "" },
} satisfies Record<string, Rule<unknown>>;

export type SettingName = keyof typeof RULES;
type SettingValue<Name extends SettingName> = Exclude<ReturnType<(typeof RULES)[Name]["parse"]>, undefined>;
type Settings = Partial<Record<SettingName, unknown>>;

const parsed = new WeakMap<Settings, Settings>();

/** A missing or wrong setting is named. Its value is never repeated, as it may be a secret. */
export function setting<Name extends SettingName>(env: Settings, name: Name): SettingValue<Name> {
  let values = parsed.get(env);
  if (!values) {
    values = {};
    parsed.set(env, values);
  }
  values[name] ??= parseSetting(name, String(env[name] ?? "").trim());
  return values[name] as SettingValue<Name>;
}

export function assertSettings(env: Settings): void {
  const faults = (Object.keys(RULES) as SettingName[]).flatMap((name) => {
    try {
      setting(env, name);
      return [];
    } catch (error) {
      return [(error as Unavailable).message];
    }
  });
  if (faults.length) throw new Unavailable(faults.join("; "));
}

function parseSetting(name: SettingName, given: string): unknown {
  const rule: Rule<unknown> = RULES[name];
  const text = given || rule.fallback;
  if (text === undefined) throw new Unavailable(`the setting ${name} is missing`);
  const value = rule.parse(text);
  if (value === undefined) throw new Unavailable(`the setting ${name} must be ${rule.expected}`);
  return value;
}
