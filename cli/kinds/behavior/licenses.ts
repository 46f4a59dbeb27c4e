import {
  LICENSE_ACTIONS,
  LICENSE_TIERS,
  type LicensePage,
  type LicenseSummary,
} from "../../../shared/kinds/behavior/reply-schemas.ts";
import { ask, askAll } from "../../remote/server.ts";
import type { Command } from "../../terminal/command.ts";
import { choiceOption, type ServerOptions, serverCommand } from "../../terminal/options.ts";
import { report, table } from "../../terminal/print.ts";

const DESCRIPTIONS = {
  suspend: "stop a license's scoring for now",
  restore: "end a suspension",
  revoke: "end a license for good; logged and anchored",
  terminate: "end a license for good; logged and anchored",
};

export function defineLicenses(licenses: Command): void {
  serverCommand(licenses, "list").description("list licenses, newest first").example("licenses list").action(list);
  serverCommand(licenses, "create")
    .description("issue a key, print it, and mail it")
    .example("licenses create --email owner@shop.example --tier pro")
    .requiredOption("--email <address>", "its owner, for whom you vouch")
    .addOption(choiceOption("--tier <name>", "3, 10 or 20 agent slots", LICENSE_TIERS).default("standard"))
    .action(create);
  for (const action of LICENSE_ACTIONS) {
    serverCommand(licenses, `${action} <license-id>`)
      .description(DESCRIPTIONS[action])
      .example(
        `licenses ${action} lic_0123456789abcdef01234567${action === "restore" ? "" : ' --reason "False telemetry"'}`,
      )
      .option("--reason <text>", "why; required but for restore")
      .action(async (id: string, options: ServerOptions & { reason?: string }) => {
        const path = `/api/admin/licenses/${encodeURIComponent(id)}/${action}`;
        report(
          options,
          await ask<LicenseSummary>(options, { method: "POST", path, body: { reason: options.reason } }),
          (license) => [describe(license)],
        );
      });
  }
}

async function list(options: ServerOptions): Promise<void> {
  const licenses = (await askAll<LicensePage>(options, "/api/admin/licenses")).flatMap((page) => page.licenses);
  report(options, { licenses }, () => (licenses.length ? licenses.map(describe) : ["There are none."]));
}

async function create({ email, tier, ...options }: ServerOptions & { email: string; tier: string }): Promise<void> {
  const reply = await ask<{ licenseId: string; key: string }>(options, {
    method: "POST",
    path: "/api/admin/licenses",
    body: { email, tier },
  });
  report(options, reply, () => [
    "The key is shown this once, and is on its way by mail.",
    ...table([
      ["License", reply.licenseId],
      ["Key", reply.key],
    ]),
  ]);
}

function describe({ licenseId, keyPrefix, status, tier, email, agentId }: LicenseSummary): string {
  return `${licenseId}  ${keyPrefix}…  ${status.padEnd(10)}  ${tier.padEnd(8)}  ${email}  ${agentId ?? ""}`.trimEnd();
}
