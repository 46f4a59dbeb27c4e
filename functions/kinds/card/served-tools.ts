import { InvalidInput } from "../../../shared/errors.ts";
import type { Manifest } from "../../../shared/kinds/card/manifest.ts";
import { agreedList } from "../../../shared/kinds/card/mcp/compare-tools.ts";
import type { Listing, ToolList } from "../../../shared/kinds/card/mcp/tool-list.ts";
import { assertNotarizable } from "../../../shared/kinds/card/review-tools.ts";
import { isLocalSite } from "../../../shared/net/rpc-reach.ts";
import { checkUrl } from "../../../shared/net/url-guard.ts";
import { Refusal } from "../../http/refusal.ts";
import { provenDomainsOf } from "../../marks/proven-domains.ts";
import type { Env } from "../../settings/env.ts";
import { setting } from "../../settings/settings.ts";
import type { Look } from "./list-served.ts";
import { listServed } from "./list-served.ts";
import { cardReadings } from "./marks.ts";
import { cardsOf } from "./object.ts";
import type { ServerName } from "./server-store.ts";

/** Calls `notarize` with the reviewed tools of a new card: those at its manifest's address, or those that its publisher sent. */
export async function withServedTools<Result>(
  env: Env,
  { accountId, manifest, sent }: { accountId: string; manifest: Manifest; sent: ToolList | undefined },
  notarize: (served?: { listing: Listing; startedAt: number }) => Promise<Result>,
): Promise<Result> {
  const { agentId, mcp: { url } = {} } = manifest;
  if (url && sent) throw new InvalidInput("mcpTools: send either these or mcp.url");
  if (!url && !sent) return notarize();
  if (url) await assertOwn(env, accountId, new URL(url));
  await cardsOf(env).beginListing(accountId, agentId);
  const startedAt = Date.now();
  const listing: Listing = sent ? [sent] : await listServed(env, url as string);
  try {
    assertNotarizable(agreedList(listing), manifest);
    return await notarize({ listing, startedAt });
  } catch (error) {
    // What was seen still counts for the cards that stand.
    if (url) await noteLook(env, { agentId, url }, { startedAt, listing });
    throw error;
  }
}

export async function noteLook(env: Env, name: ServerName, look: Look): Promise<void> {
  await cardReadings.drop(...(await cardsOf(env).recordLook(name, look)));
}

/** Or anyone could borrow a harmless server. */
async function assertOwn(env: Env, accountId: string, url: URL): Promise<void> {
  try {
    checkUrl(url, { allowLoopback: setting(env, "ALLOW_LOCAL_FETCH") });
  } catch (error) {
    throw error instanceof InvalidInput ? new InvalidInput(`mcp.url: ${error.message}`) : error;
  }
  // The guard has let loopback pass only where it is allowed.
  if (isLocalSite(url.href) || (await provenDomainsOf(env).hasProved(accountId, url.hostname.replace(/\.$/, ""))))
    return;
  throw new Refusal(
    403,
    `mcp.url: this account has not proved control of ${url.hostname}; begin with \`proofmark domain add ${url.hostname}\``,
  );
}
