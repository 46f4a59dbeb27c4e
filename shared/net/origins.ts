import { InvalidInput } from "../errors.ts";

export function httpOrigin(address: string, what: string): string {
  if (!/^https?:\/\//i.test(address) || !URL.canParse(address))
    throw new InvalidInput(`${what} must be an http(s) URL`);
  return new URL(address).origin;
}

/** By name and port. A local instance answers under both of its names. */
export function isSameHost(one: string, other: string): boolean {
  return URL.canParse(one) && URL.canParse(other) && hostOf(new URL(one)) === hostOf(new URL(other));
}

function hostOf({ hostname, port }: URL): string {
  return `${hostname === "127.0.0.1" ? "localhost" : hostname.replace(/\.$/, "")}:${port}`;
}
