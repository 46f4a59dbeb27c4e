import type { Declared } from "../findings/declared.ts";
import { URL_IN_TEXT } from "./patterns.ts";

const COMMON_WORDS =
  /^(api|app|www|key|token|secret|access|auth|com|net|org|dev|the|and|for|with|skill|invalid|example|test|cloud|data|service|password)$/;

export function hostOf(address: string): string {
  return (/^(?:[a-z]+:\/\/)?(?:[^/@\s]{0,200}@)?([^/:?#\s]{1,253})/i.exec(address.trim())?.[1] ?? "")
    .toLowerCase()
    .replace(/[.,;]+$/, "");
}

export function hostsIn(text: string): string[] {
  return [...new Set((text.match(URL_IN_TEXT) ?? []).map(hostOf))];
}

/** The reader's own machine, or a name that the reader is to fill in. */
export function isPlaceholder(host: string): boolean {
  return (
    !/^[a-z0-9.-]+\.[a-z0-9-]+$/.test(host) ||
    /^(127\.|0\.0\.0\.0)|(^|\.)(localhost|local|example\.(com|org|net))$|(^|\.)(your[\w-]*|my(-[\w-]+|app|site|domain|server|api|company))\./.test(
      host,
    )
  );
}

/** A declared host covers its subdomains. */
export function declaredBy({ externalCalls }: Declared): (host: string) => boolean {
  const declared = externalCalls.map((call) => `.${hostOf(call).replace(/^\*\./, "")}`);
  return (host) => declared.some((suffix) => `.${host}`.endsWith(suffix));
}

export function sharesAWordWith(text: string): (host: string) => boolean {
  const isTelling = (word: string) => word.length > 2 && !COMMON_WORDS.test(word);
  const words = [...new Set(text.toLowerCase().split(/[^a-z0-9]+/))].filter(isTelling);
  return (host) =>
    host
      .split(".")
      .slice(-4, -1)
      .filter(isTelling)
      .some((label) => words.some((word) => label.includes(word) || word.includes(label)));
}
