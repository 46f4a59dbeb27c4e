import { InvalidInput } from "../../../shared/errors.ts";
import type { Manifest } from "../../../shared/kinds/card/manifest.ts";
import { fingerprintsOf } from "../../../shared/kinds/card/mcp/fingerprints.ts";
import type { ToolList } from "../../../shared/kinds/card/mcp/tool-list.ts";
import { assertNotarizable } from "../../../shared/kinds/card/review-tools.ts";
import { isLocalSite } from "../../../shared/net/rpc-reach.ts";
import { checkUrl } from "../../../shared/net/url-guard.ts";
import { Refusal } from "../../http/refusal.ts";
import { provenDomainsOf } from "../../marks/proven-domains.ts";
import type { Env } from "../../settings/env.ts";
import { setting } from "../../settings/settings.ts";
import { listServed } from "./list-served.ts";
import { cardsOf } from "./object.ts";

/** The reviewed tools of a new card: those at its manifest's address, or those that its publisher sent. */
export async function servedTools(
  env: Env,
  { accountId, manifest, sent }: { accountId: string; manifest: Manifest; sent: ToolList | undefined },
): Promise<{ list: ToolList; startedAt: number } | undefined> {
  const url = manifest.mcp?.url;
  if (url && sent) throw new InvalidInput("mcpTools: send either these or mcp.url");
  if (!url && !sent) return undefined;
  if (url) await assertOwn(env, accountId, new URL(url));
  await cardsOf(env).beginListing(accountId, manifest.agentId);
  const startedAt = Date.now();
  const list = sent ?? (await listServed(env, url as string));
  // Throws for one that is nested too deeply.
  fingerprintsOf(list);
  assertNotarizable(list, manifest);
  return { list, startedAt };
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
