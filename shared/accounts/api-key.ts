export const API_KEY_START = "sk_signet_";

export function isApiKey(token: string): boolean {
  return /^sk_signet_[0-9a-f]{64}$/.test(token);
}

/** The first eight digits, by which a holder tells keys apart. */
export function apiKeyPrefix(apiKey: string): string {
  return apiKey.slice(API_KEY_START.length, API_KEY_START.length + 8);
}
