// Settings that hold JSON. Checked by hand, since a badge loads the settings and no schema library.
import { isPrintable } from "../../shared/text/printable.ts";

export interface ModelValidator {
  name: string;
  /** An OpenAI-compatible base URL, such as one that ends in /v1. */
  url: string;
  model: string;
  apiKey?: string;
}

/** Stripe's price ids, by the name of a domain plan or of a license tier. */
export interface Prices {
  plans: Record<string, string>;
  licenses: Record<string, string>;
}

export function parseModelValidators(text: string): ModelValidator[] | undefined {
  return checked(text, (seats: ModelValidator[]) => {
    const isWhole = ({ name, url, model, apiKey = "none" }: ModelValidator) =>
      [name, model, apiKey].every(isLine) && /^https?:\/\//.test(url) && URL.canParse(url);
    return (
      seats.every(isWhole) && seats.length <= 5 && new Set(seats.map(({ name }) => name)).size === seats.length && seats
    );
  });
}

export function parsePrices(text: string): Prices | undefined {
  return checked(text, ({ plans = {}, licenses = {}, ...rest }: Prices) => {
    const entries = [...Object.entries(plans), ...Object.entries(licenses)];
    const isWhole =
      entries.length > 0 && entries.every(([name, price]) => /^[\w -]{1,64}$/.test(name) && /^price_\w+$/.test(price));
    return (
      isWhole &&
      Object.keys(rest).length === 0 &&
      Object.keys(licenses).every((tier) => /^(standard|pro|elite)$/.test(tier)) && { plans, licenses }
    );
  });
}

function isLine(value: unknown): boolean {
  return typeof value === "string" && value !== "" && isPrintable(value);
}

function checked<T>(text: string, check: (value: T) => T | false): T | undefined {
  try {
    return check(JSON.parse(text) as T) || undefined;
  } catch {
    return undefined;
  }
}
