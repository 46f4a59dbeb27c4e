import type { AttestationReply, Surface } from "../../../shared/kinds/domain/attestation.ts";
import { lookupQuery, lookupSubject } from "../../../shared/kinds/domain/lookup.ts";
import { domainStatus } from "../../../shared/kinds/domain/status.ts";
import { formatTime } from "../../../shared/time.ts";
import { addressedQuestion } from "../../marks/addressed-mark.ts";
import type { CliKind } from "../../marks/kind.ts";
import { callServer, findServer } from "../../remote/server.ts";
import type { Command } from "../../terminal/command.ts";
import { EXIT } from "../../terminal/exit.ts";
import { type ServerOptions, withServerOptions } from "../../terminal/options.ts";
import { print, printJson, table } from "../../terminal/print.ts";
import { resolveLookup, surfaceOption } from "./typed-target.ts";

type Options = ServerOptions & { surface?: Surface };

export function defineStatus(command: Command, kinds: readonly CliKind[]): void {
  withServerOptions(command)
    .example("status shop.example")
    .addOption(surfaceOption())
    .action((typed: string, options: Options) => status(typed, options, kinds));
}

async function status(typed: string, options: Options, kinds: readonly CliKind[]): Promise<void> {
  const addressed = options.surface ? null : await addressedQuestion(typed, { ...options, kind: "domain" }, kinds);
  const lookup = await resolveLookup(addressed?.subject ?? typed, options.surface);
  const { url } = addressed ?? (await findServer(options));
  const reply = await callServer<AttestationReply>({ url }, { path: `/api/attestation?${lookupQuery(lookup)}` });
  process.exitCode = reply.verified ? EXIT.yes : EXIT.no;
  if (options.json) return printJson(reply);

  const { attestation, subscription: gate } = reply;
  const subscription = gate?.subscription;
  print(
    `${lookupSubject(lookup)}: ${domainStatus(reply)}`,
    ...table([
      [
        "Subscription",
        gate &&
          (subscription
            ? `${gate.status} (${subscription.plan}, until ${formatTime(subscription.expiresAt)})`
            : "none"),
      ],
      [
        "Attestation",
        attestation
          ? `${attestation.surface}${attestation.surface === "Domain" ? `, score ${attestation.score}` : ""}, ${formatTime(attestation.attestedAt)}`
          : "none",
      ],
      ["Revoked", attestation?.revokeReason],
      ["Page", attestation?.verifyUrl],
    ]),
  );
}
