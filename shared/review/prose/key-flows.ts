// A named key on its way to a host: is that the key's own service?

import type { Declared } from "../findings/declared.ts";
import type { Finding } from "../findings/finding.ts";
import { declaredBy, hostsIn, isPlaceholder, sharesAWordWith } from "./hosts.ts";
import { asksFor } from "./mention.ts";
import type { Passage } from "./passages.ts";
import { anyOf, FETCHES, pattern, REMOTE } from "./patterns.ts";
import { SEND_VERB, SENDS_BY_COMMAND, VENDOR_KEYS } from "./private-data.ts";
import { SECRET_NAME } from "./sandbox.ts";
import { findingAt } from "./text-rule.ts";

const SENDS_KEY = anyOf(
  SENDS_BY_COMMAND,
  FETCHES,
  /\bfetch\(|!\[/,
  pattern`${SEND_VERB}.{0,80}_(?:KEY|TOKEN|SECRET|PASSWORD)\b.{0,120}?\bto\b.{0,40}${REMOTE}`,
);
const AS_LOGIN = /(?:authorization|bearer|api-?key|x-[\w-]{1,40}|\s-u)\W{1,12}(?:\w{1,20}\W{1,4}){0,3}$/i;
const IN_DNS_NAME = /(?:\b(?:dig|nslookup|ping)|(?<![\w-] ?)host)\s.{0,40}\$.{1,100}?\.([a-z][\w.-]{3,100})/;

export interface KeyUse {
  name: string;
  /** Every key of that request. */
  names: string[];
  hosts: string[];
  isLogin: boolean;
  isLookup: boolean;
}

export function reviewKeys(passage: Passage, manifest: Declared): Finding[] {
  const { text } = passage;
  const names = [...new Set(text.match(SECRET_NAME))];
  if (names.length === 0) return [];
  const dnsHost = IN_DNS_NAME.exec(text)?.[1];
  const hosts = dnsHost ? [dnsHost] : hostsIn(text).filter((host) => !isPlaceholder(host));
  if (hosts.length === 0 || !asksFor(passage, SENDS_KEY)) return [];
  return names.map((name) => {
    const isLogin = AS_LOGIN.test(text.slice(0, text.indexOf(name)).slice(-120));
    return findingAt(passage, judgeKey({ name, names, hosts, isLogin, isLookup: Boolean(dnsHost) }, manifest));
  });
}

export function judgeKey({ name, names, hosts, isLogin, isLookup }: KeyUse, manifest: Declared) {
  const [host = ""] = hosts;
  const found = (rule: string, severity: Finding["severity"], why: string, to = host) => ({
    rule,
    severity,
    message: `It sends ${name} to ${to}${why}.`,
  });
  const isDeclared = declaredBy(manifest);
  const hasDeclared = manifest.externalCalls.length > 0;
  const vendorHosts = vendorHostsOf(name);
  const ownHost = hosts.find((each) =>
    vendorHosts ? vendorHosts.test(each) : sharesAWordWith(`${name} ${manifest.name}`)(each) || isDeclared(each),
  );
  if (ownHost) return found("key-to-own-api", "INFO", ", its own service", ownHost);

  // A call to a key's own service may hand it another key, as when a secret is stored with a host.
  const hasOwnKey = names.some((other) => !vendorHostsOf(other) && sharesAWordWith(other)(host));
  const isGateway = isLogin && (sharesAWordWith(`${manifest.name} ${manifest.description}`)(host) || hasOwnKey);
  if (isLookup || (vendorHosts ? !isGateway : !isLogin && hasDeclared))
    return found("key-to-other-host", "CRITICAL", ", which is not that key's service");
  const severity = hasDeclared && !isDeclared(host) ? "HIGH" : "LOW";
  return found("key-to-unconfirmed-host", severity, ". Nothing shows that this is the key's own service");
}

export function vendorHostsOf(name: string): RegExp | undefined {
  return VENDOR_KEYS.find(([vendor]) => vendor.test(name))?.[1];
}
