import type { SkillManifest } from "../skill-file.ts";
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
    /^(127\.|0\.0\.0\.0)|(^|\.)(localhost|local|example\.(com|org|net))$|(^|\.)(your|my)[\w-]*\./.test(host)
  );
}

/** A declared host covers its subdomains. */
export function isDeclared(host: string, { externalCalls }: SkillManifest): boolean {
  return externalCalls.some((call) => {
    const declared = hostOf(call).replace(/^\*\./, "");
    return host === declared || host.endsWith(`.${declared}`);
  });
}

export function sharesAWord(host: string, text: string): boolean {
  const words = text
    .toLowerCase()
    .split(/[^a-z0-9]+/)
    .filter((word) => word.length > 2 && !COMMON_WORDS.test(word));
  const labels = host
    .split(".")
    .slice(0, -1)
    .filter((label) => label.length > 2 && !COMMON_WORDS.test(label));
  return labels.some((label) => words.some((word) => label.includes(word) || word.includes(label)));
}
