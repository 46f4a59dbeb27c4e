import { InvalidInput } from "../../shared/errors.ts";

/** Worker settings that the environment may override. */
export const PASSED_ON = [
  "ADMIN_TOKEN",
  "BRAND_NAME",
  "RPC_URLS",
  "PUBLIC_RPC_URL",
  "DOH_URL",
  "MIN_SCAN_SCORE",
  "ALLOW_LOCAL_FETCH",
  "MAIL_FROM",
  "BRAND_LOGO",
  "STRIPE_SECRET_KEY",
  "STRIPE_WEBHOOK_SECRET",
  "STRIPE_PRICES",
  "STRIPE_API_URL",
  "GITHUB_RAW_URL",
  "GITHUB_API_URL",
  "GITHUB_API_TOKEN",
  "MODEL_VALIDATORS",
  "SKILL_PRICE",
  "X402_PAY_TO",
  "X402_FACILITATOR_URL",
  "X402_FACILITATOR_TOKEN",
  "X402_NETWORK",
  "X402_RPC_URLS",
  "CDP_API_KEY_ID",
  "CDP_API_KEY_SECRET",
  "X402_ASSET",
  "X402_ASSET_NAME",
  "BOUNTY_TOKEN_ADDRESS",
  "BOUNTY_AMOUNT",
  "HEDERA_TOPIC_ID",
  "HEDERA_OPERATOR_ID",
  "HEDERA_OPERATOR_KEY",
  "HEDERA_NODE_ID",
  "HEDERA_NODE_URL",
  "HEDERA_MIRROR_URL",
  "HEDERA_NETWORK",
  "REORG_DEPTH_BLOCKS",
  "FOLLOW_INTERVAL_SECONDS",
  "STUCK_AFTER_SECONDS",
  "WITNESS_INTERVAL_SECONDS",
];

export function fromEnvironment(): { port: number; chainPort: number; settings: Record<string, string> } {
  return {
    port: portFrom("PORT", 8787),
    chainPort: portFrom("CHAIN_PORT", 8545),
    settings: Object.fromEntries(PASSED_ON.flatMap((name) => (process.env[name] ? [[name, process.env[name]]] : []))),
  };
}

export function portFrom(variable: string, fallback: number): number {
  const text = process.env[variable]?.trim() || String(fallback);
  if (!/^\d+$/.test(text) || Number(text) > 65_535) throw new InvalidInput(`${variable} must be a port number`);
  return Number(text);
}
