import { Unavailable } from "../../shared/errors.ts";
import type { Hex } from "../../shared/hex.ts";
import { isPrintable } from "../../shared/text/printable.ts";
import { parseModelValidators, parsePrices } from "./json-settings.ts";
import { parseCdpKey, secretInDer } from "./private-keys.ts";

export type { ModelValidator } from "./json-settings.ts";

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
const address = matching<Hex>(/^0x[0-9a-fA-F]{40}$/, "an address: 0x and 40 hex digits");
const positive: Rule<number> = {
  expected: "a whole number above 0",
  parse: (text) => (/^[1-9]\d{0,14}$/.test(text) ? Number(text) : undefined),
};

const hederaId = matching(/^\d{1,15}\.\d{1,15}\.\d{1,15}$/, "an id such as 0.0.1234");
const listOf = <T>({ parse }: Rule<T>, expected: string): Rule<T[]> => ({
  expected: `${expected} separated by commas`,
  parse(text) {
    const items = text.split(",").flatMap((item) => (item.trim() ? [parse(item.trim())] : []));
    return items.length > 0 && items.every((item) => item !== undefined) ? items : undefined;
  },
});
const httpUrls = listOf(httpUrl, "http(s) URLs");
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
  BRAND_LOGO: optional(
    matching(
      /^data:image\/(png|jpeg|webp|svg\+xml);base64,[A-Za-z0-9+/]{4,5000}={0,2}$/,
      "a base64 data: URL of a PNG, JPEG, WebP or SVG, under 5 KB",
    ),
  ),
  PUBLIC_URL: {
    expected: "an http(s) URL without a path",
    parse: (text: string) => (isHttpUrl(text) && new URL(text).pathname === "/" ? new URL(text).origin : undefined),
  },
  LOG_ORIGIN: matching(/^[!-*,-~]+$/, "the log's permanent name, such as marks.example/log"),
  MISTYPED_LOG_ORIGIN: optional(matching(/^\S+$/, "the origin with which the log began")),
  CHAIN_ID: positive,
  PUBLIC_RPC_URL: httpUrl,
  ATTESTATIONS_ADDRESS: address,
  WITNESS_ADDRESS: address,
  CERTIFICATES_ADDRESS: address,
  REORG_DEPTH_BLOCKS: { ...positive, fallback: "64" },
  FOLLOW_INTERVAL_SECONDS: { ...positive, fallback: "15" },
  STUCK_AFTER_SECONDS: { ...positive, fallback: "60" },
  WITNESS_INTERVAL_SECONDS: { ...positive, fallback: "600" },
  MAIL_FROM: optional(matching(/^[^\s@<>]+@[^\s@<>]+$/, "an e-mail address")),
  DOH_URL: { ...httpUrl, fallback: "https://cloudflare-dns.com/dns-query" },
  MIN_SCAN_SCORE: optional({
    expected: "a whole number from 0 to 100",
    parse: (text) => (/^(\d\d?|100)$/.test(text) ? Number(text) : undefined),
  }),
  ALLOW_LOCAL_FETCH: { ...flag, fallback: "false" },
  AWAIT_RESTORE: { ...flag, fallback: "false" },

  GITHUB_RAW_URL: { ...httpUrl, fallback: "https://raw.githubusercontent.com" },
  GITHUB_API_URL: optional(httpUrl),
  GITHUB_API_TOKEN: optional(matching(/^\S+$/, "text without spaces")),

  MODEL_VALIDATORS: {
    expected: 'JSON such as [{"name", "url", "model", "apiKey"}], with up to five different names',
    parse: parseModelValidators,
    fallback: "[]",
  },
  SKILL_PRICE: optional(matching(/^\$?(?=.*[1-9])\d{1,9}(\.\d{1,6})?$/, "a price in USDC above 0, such as 5 or 0.25")),
  X402_PAY_TO: optional(address),
  X402_FACILITATOR_URL: optional(httpUrl),
  X402_FACILITATOR_TOKEN: optional(matching(/^\S+$/, "text without spaces")),
  X402_NETWORK: { ...matching(/^eip155:\d+$/, "a CAIP-2 name such as eip155:8453"), fallback: "eip155:8453" },
  X402_RPC_URLS: optional(httpUrls),
  CDP_API_KEY_ID: optional(matching(/^\S+$/, "text without spaces")),
  CDP_API_KEY_SECRET: optional({ expected: "an Ed25519 key in base64, or an EC key in PEM", parse: parseCdpKey }),
  X402_ASSET: optional(address),
  X402_ASSET_NAME: optional(matching(/^.{1,64}$/, "the token's EIP-712 name")),
  BOUNTY_TOKEN_ADDRESS: optional(address),
  BOUNTY_AMOUNT: optional(matching(/^[1-9]\d{0,40}$/, "a whole number of the token's smallest unit")),

  STRIPE_SECRET_KEY: optional(matching(/^[sr]k_\w+$/, "a secret key that starts with sk_ or rk_")),
  STRIPE_WEBHOOK_SECRET: optional(matching(/^whsec_\S+$/, "a signing secret that starts with whsec_")),
  STRIPE_PRICES: optional({
    expected: 'JSON such as {"plans": {"standard": "price_…"}, "licenses": {"pro": "price_…"}}',
    parse: parsePrices,
  }),
  STRIPE_API_URL: { ...httpUrl, fallback: "https://api.stripe.com" },

  HEDERA_TOPIC_ID: optional(hederaId),
  HEDERA_OPERATOR_ID: optional(hederaId),
  HEDERA_NODE_ID: { ...listOf(hederaId, "ids such as 0.0.3,"), fallback: "0.0.3" },
  HEDERA_NODE_URL: optional(httpUrls),
  HEDERA_MIRROR_URL: optional(httpUrl),
  HEDERA_NETWORK: optional(matching(/^[a-z0-9-]{1,40}$/, "a name such as mainnet or testnet")),
  HEDERA_OPERATOR_KEY: optional({
    expected: "a private key in hex or DER hex",
    parse: (text) => /^(?:0x)?([0-9a-f]{64})$/i.exec(text)?.[1] ?? secretInDer(text.replace(/^0x/i, "")),
  }),

  RPC_URLS: httpUrls,
  WRITER_KEY: matching<Hex>(/^0x[0-9a-fA-F]{64}$/, "0x and 64 hex digits"),
  STATEMENT_KEYS: matching(/^[0-9a-fA-F]{64}:[0-9a-fA-F]{64}$/, "two seeds of 64 hex digits joined by a colon"),
  LOG_KEY: matching(/^[0-9a-fA-F]{64}$/, "64 hex digits"),
  MAIL_KEY: matching(/^[0-9a-fA-F]{64}$/, "64 hex digits"),
  ADMIN_TOKEN: { ...matching(/^\S*$/, "text without spaces"), fallback: "" },
} satisfies Record<string, Rule<unknown>>;

/** Each of these features takes all of its settings, or none. */
const GROUPS = {
  stripe: ["STRIPE_SECRET_KEY", "STRIPE_WEBHOOK_SECRET", "STRIPE_PRICES"],
  cdp: ["CDP_API_KEY_ID", "CDP_API_KEY_SECRET"],
  bounty: ["BOUNTY_TOKEN_ADDRESS", "BOUNTY_AMOUNT"],
  hedera: ["HEDERA_TOPIC_ID", "HEDERA_OPERATOR_ID", "HEDERA_OPERATOR_KEY", "HEDERA_NODE_URL", "HEDERA_MIRROR_URL"],
} as const;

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

type Group<Name extends keyof typeof GROUPS> = {
  [Member in (typeof GROUPS)[Name][number]]: NonNullable<SettingValue<Member>>;
};

/** Null where the feature is off. */
export function settingGroup<Name extends keyof typeof GROUPS>(env: Settings, name: Name): Group<Name> | null {
  const members: readonly SettingName[] = GROUPS[name];
  const missing = members.filter((member) => setting(env, member) === null);
  if (missing.length === members.length) return null;
  if (missing.length)
    throw new Unavailable(`the setting ${missing.join(", ")} is missing, while others of its kind are set`);
  return Object.fromEntries(members.map((member) => [member, setting(env, member)])) as Group<Name>;
}

export function assertSettings(env: Settings): void {
  const checks = [
    ...(Object.keys(RULES) as SettingName[]).map((name) => () => setting(env, name)),
    ...(Object.keys(GROUPS) as (keyof typeof GROUPS)[]).map((name) => () => settingGroup(env, name)),
  ];
  const faults = checks.flatMap((check) => {
    try {
      check();
      return [];
    } catch (error) {
      return [(error as Unavailable).message];
    }
  });
  if (faults.length) throw new Unavailable([...new Set(faults)].join("; "));
}

function parseSetting(name: SettingName, given: string): unknown {
  const rule: Rule<unknown> = RULES[name];
  const text = given || rule.fallback;
  if (text === undefined) throw new Unavailable(`the setting ${name} is missing`);
  const value = rule.parse(text);
  if (value === undefined) throw new Unavailable(`the setting ${name} must be ${rule.expected}`);
  return value;
}
