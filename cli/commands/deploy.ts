import type { DeployOptions } from "../deploy/run-deploy.ts";
import { needFullPackage } from "../files/package-files.ts";
import type { Command } from "../terminal/command.ts";

export function defineDeploy(command: Command): void {
  command
    .example('deploy --url https://marks.example --rpc "$RPC" --public-rpc "$PUBLIC_RPC" --key-file funded.key')
    .option("--url <url>", "the issuer's address, which becomes the log's permanent origin")
    .option("--rpc <url>", "the Worker's chain endpoint, kept secret; several with commas (default: $RPC_URLS)")
    .option("--public-rpc <url>", "the endpoint that visitors' browsers use, which is published")
    .option(
      "--key-file <file>",
      "a funded key that pays for the first gas (default: $PROOFMARK_FUNDING_KEY); it is not stored",
    )
    .option("--brand <name>", "the name on badges, pages and mail")
    .option("--logo <file>", "a PNG, JPEG, WebP or SVG of at most 3.5 KB")
    .option("--name <worker>", "the Worker's name (default: proofmark)")
    .option("--successor", "make an empty Worker with a new log, for a backup that was not frozen")
    .option("--replace-dns", "take the host name although it has a DNS record, or leads to another Worker")
    .option("--dry-run", "print the plan, and change nothing")
    .action(async (options: DeployOptions) => {
      needFullPackage("`deploy`");
      await (await import("../deploy/run-deploy.ts")).runDeploy(options);
    });
}
