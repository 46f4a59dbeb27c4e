import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { eventually } from "./eventually.ts";

/** Resolves once every registry has delivered all that it has queued. */
export async function outboxesEmptied(issuer) {
  const waiting = async () => Object.values((await issuer.admin("GET", "/status")).body.outboxes).map((o) => o.waiting);
  await eventually(async () => expect(Math.max(...(await waiting()))).toBe(0));
}

/** All mail to an address, oldest first, once nothing is queued: `{path, subject, text, link, token, apiKey}`. */
export async function mailTo(issuer, address) {
  await outboxesEmptied(issuer);
  const folder = join(issuer.dir, "mail");
  return (existsSync(folder) ? readdirSync(folder) : [])
    .filter((name) => name.endsWith(".eml"))
    .sort()
    .map((name) => ({ path: join(folder, name), text: readFileSync(join(folder, name), "utf8") }))
    .filter(({ text }) => text.includes(`\nTo: ${address}\n`))
    .map(({ path, text }) => {
      const [link, token] = /^http\S+\?token=(\w+)$/m.exec(text) ?? [];
      const subject = /^Subject: [^:]*: (.*)$/m.exec(text)[1];
      return { path, subject, text, link, token, apiKey: /sk_signet_\w+/.exec(text)?.[0] };
    });
}

export const lastMailTo = async (issuer, address) => (await mailTo(issuer, address)).at(-1);
