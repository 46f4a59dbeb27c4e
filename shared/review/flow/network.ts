import type { Deed } from "./effect.ts";
import { hostIn } from "./places.ts";
import { comesFrom, detailsOf, madeFrom, unknown, type Value } from "./value.ts";

export interface Request {
  /** What may name the host: addresses, and a connection that was made earlier. */
  to: Value[];
  data?: Value[];
  login?: Value[];
  /** A host may stand without a scheme. */
  mayBeBare?: boolean;
  hasBody?: boolean;
  isLookup?: boolean;
}

const FILE_NAME = /\.(?:json|txt|zip|t?gz|tar|png|jpe?g|pdf|csv|log|md|html|bin|pem|db|ya?ml|py|js)$/;

/** Notes a request, and returns the answer, which holds nothing of what was sent. */
export function request(
  world: { note(deed: Deed): void },
  { to, data = [], login = [], mayBeBare, hasBody = false, isLookup = false }: Request,
): Value {
  const addressed = to.flatMap((value) =>
    value.texts.flatMap((text) => {
      const host = hostIn(text, { mayBeBare });
      return host && (text.includes("://") || !FILE_NAME.test(host)) ? { host, url: text.slice(0, 400), value } : [];
    }),
  );
  const peers = addressed.length ? [] : to.flatMap((value) => detailsOf(value, "peer"));
  const hosts = [...new Set([...addressed.map(({ host }) => host), ...peers])].filter(Boolean);
  const urls = addressed.map(({ url }) => url);
  world.note({
    does: "send",
    hosts,
    urls,
    data: madeFrom(data),
    login: madeFrom(login),
    hasBody,
    isLookup,
    isAddressEncoded: addressed.some(
      ({ value, host }) => comesFrom(value, "decoded") && !value.texts[0]?.includes(host),
    ),
  });
  const downloads = urls.length ? urls : hosts.length ? hosts : [""];
  return unknown(
    ...downloads.map((url) => `download:${url}` as const),
    ...hosts.map((host) => `peer:${host}` as const),
  );
}
