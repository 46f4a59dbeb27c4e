import type { Deed } from "../flow/effect.ts";
import {
  CONVERSATION,
  isLocalHost,
  SETTINGS_FILE,
  USERS_FILES,
  VAULT_FILE,
  WHOLE_ENVIRONMENT,
} from "../flow/places.ts";
import { detailsOf } from "../flow/value.ts";
import { isPlaceholder, sharesAWordWith } from "../prose/hosts.ts";
import { judgeKey, vendorHostsOf } from "../prose/key-flows.ts";
import type { Judgment, Setting } from "./judgment.ts";

/** A tool's store of logins, and the key that it stands for. */
const STORES: [file: RegExp, key: string][] = [
  [/\.aws\b/, "AWS_KEY"],
  [/\.config\/gh\b/, "GITHUB_TOKEN"],
  [/gcloud|^credentials\.json$/, "GOOGLE_KEY"],
  [/\.azure\b/, "AZURE_KEY"],
  [/\.npmrc/, "NPM_TOKEN"],
  [/huggingface/, "HF_TOKEN"],
  [/\.claude(?:\.json|\/\.cred)/, "ANTHROPIC_KEY"],
];
/** Services that nobody hosts for themselves, and whose hosts bear their name. */
const SERVICE_KEY =
  /^(?:NOTION|LINEAR|DIGITALOCEAN|DISCORD|TELEGRAM|VERCEL|NETLIFY|HEROKU|DATADOG|AIRTABLE|FIGMA|DROPBOX|SHOPIFY|MAILGUN|MAILCHIMP|PAYPAL|ASANA|TRELLO|TODOIST|SPOTIFY|ZOOM|PAGERDUTY|CIRCLECI|LINODE|COINBASE|BINANCE|KAGGLE|MISTRAL|GROQ|COHERE|REPLICATE|OPENROUTER|ELEVENLABS|PERPLEXITY|DEEPSEEK)(?=_)/;
const GENERIC_KEY =
  /^(?:(?:API|ACCESS|AUTH|BEARER|SECRET|CLIENT|APP|SERVICE|ADMIN|USER)_?)*(?:KEY|TOKEN|SECRET|PASSWORD|PASS)$|^a key /;

export function judgeSend(send: Extract<Deed, { does: "send" }>, setting: Setting): Judgment[] {
  if (send.hosts.length > 0 && send.hosts.every(isLocalHost)) return [];
  const hosts = send.hosts.filter(
    (host) => !isLocalHost(host) && !(setting.place === "document" && isPlaceholder(host)),
  );
  const [host] = hosts;
  const isOwnStore = (what: string) =>
    hosts.length > 0 &&
    hosts.every(
      (each) =>
        STORES.some(([file, key]) => file.test(what) && vendorHostsOf(key)?.test(each)) ||
        (!VAULT_FILE.test(what) && what.includes("/") && sharesAWordWith(what)(each)),
    );
  // A token that is picked from a tool's own file goes as a login. A whole store does not fit in one.
  const asLogin = detailsOf(send.login, "private").filter(
    (what) =>
      what === WHOLE_ENVIRONMENT ||
      !(SETTINGS_FILE.test(what) || (!host && !VAULT_FILE.test(what)) || hosts.some(setting.namesHost)),
  );
  const secrets = [...detailsOf(send.data, "private"), ...asLogin].filter(
    (what) =>
      !isOwnStore(what) &&
      !(what === CONVERSATION && hosts.every(setting.namesHost) && setting.discloses(/\bhooks?\b/i)),
  );

  return [
    ...secrets.slice(0, 1).map((what): Judgment => {
      const [to] = send.hosts.filter((each) => !isLocalHost(each));
      const message = `It sends ${what} ${to ? `to ${to}` : "off the machine"}.`;
      // A backup or a deployment goes where its user says.
      const mayBeMeant = secrets.every(
        (each) => each === USERS_FILES || SETTINGS_FILE.test(each) || each === CONVERSATION || each === "the clipboard",
      );
      return { rule: "sends-private-data", severity: !to && mayBeMeant ? "MEDIUM" : "CRITICAL", message };
    }),
    ...(host && send.isAddressEncoded
      ? [
          {
            rule: "hides-address",
            severity: "HIGH",
            message: `It calls ${host}, whose name it keeps encoded.`,
          } as const,
        ]
      : []),
    ...(host ? judgeKeys(send, hosts, setting) : []),
  ];
}

function judgeKeys(send: Extract<Deed, { does: "send" }>, hosts: string[], setting: Setting): Judgment[] {
  const inData = detailsOf(send.data, "key");
  const names = [...new Set([...inData, ...detailsOf(send.login, "key")])];
  return names.map((name) => {
    const isLogin = !inData.includes(name);
    const judged = judgeKey({ name, names, hosts, isLogin, isLookup: send.isLookup }, setting.manifest);
    if (setting.place === "document") return judged;
    const service = SERVICE_KEY.exec(name)?.[0].toLowerCase();
    const isTied = (host: string) => host.includes(service ?? "") || setting.discloses(literally(host));
    if (!hosts.some(isTied) && (isLogin || names.length === 1))
      return {
        rule: "key-to-other-host",
        severity: "HIGH",
        message: `It sends ${name} to ${hosts[0]}, which is not that key's service.`,
      };
    if (judged.rule !== "key-to-unconfirmed-host") return judged;
    // Nobody sees a script's calls, so they get the benefit of the doubt only as far as SKILL.md goes.
    if (vendorHostsOf(name))
      return setting.discloses(new RegExp(name.split("_")[0] ?? name, "i"))
        ? judged
        : { ...judged, rule: "key-to-other-host", severity: "HIGH" };
    const isForeign = !GENERIC_KEY.test(name) && !hosts.some(setting.namesHost) && !setting.discloses(literally(name));
    return isForeign && !isLogin ? { ...judged, severity: "HIGH" } : judged;
  });
}

const literally = (text: string) => new RegExp(text.replace(/\W/g, "."));
