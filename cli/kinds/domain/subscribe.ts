import { InvalidArgumentError, Option } from "commander";
import type { Subscription, SubscriptionStatus } from "../../../shared/kinds/domain/attestation.ts";
import { normalizeDomain } from "../../../shared/text/normalize-domain.ts";
import { DAY_SECONDS, formatTime, nowSeconds } from "../../../shared/time.ts";
import { callServer, findServer } from "../../remote/server.ts";
import type { Command } from "../../terminal/command.ts";
import { type ServerOptions, wholeNumber, withServerOptions } from "../../terminal/options.ts";
import { print, printJson } from "../../terminal/print.ts";

interface Options extends ServerOptions {
  plan: string;
  days: number;
  expiresAt?: number;
  remove?: boolean;
}

export function defineSubscribe(command: Command): void {
  withServerOptions(command)
    .example("subscribe shop.example --days 30")
    .option("--plan <name>", "the plan's public name", "standard")
    .option("--days <n>", "how long it runs from now", wholeNumber, 365)
    .addOption(
      new Option("--expires-at <time>", "when it ends: Unix seconds, or a date like 2027-06-30")
        .argParser(parseTime)
        .conflicts("days"),
    )
    .addOption(new Option("--remove", "delete the subscription").conflicts(["plan", "days", "expiresAt"]))
    .action(subscribe);
}

async function subscribe(typed: string, options: Options): Promise<void> {
  const domain = normalizeDomain(typed);
  const expiresAt = options.expiresAt ?? nowSeconds() + options.days * DAY_SECONDS;
  const reply = await callServer<{ status: SubscriptionStatus; subscription: Subscription | null }>(
    await findServer(options),
    {
      path: `/api/admin/subscriptions/${domain}`,
      ...(options.remove ? { method: "DELETE" } : { method: "PUT", body: { plan: options.plan, expiresAt } }),
    },
  );
  if (options.json) return printJson(reply);
  print(
    reply.subscription
      ? `${domain}: plan ${reply.subscription.plan}, until ${formatTime(expiresAt)} (${reply.status}).`
      : `${domain} has no subscription now.`,
  );
}

function parseTime(text: string): number {
  if (/^\d+$/.test(text)) return Number(text);
  const time = /^\d{4}-\d\d-\d\d(T|$)/.test(text) ? Date.parse(text) : Number.NaN;
  if (Number.isNaN(time)) throw new InvalidArgumentError("It must be Unix seconds or an ISO date.");
  return Math.floor(time / 1000);
}
