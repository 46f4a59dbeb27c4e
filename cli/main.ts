import { Command, CommanderError } from "commander";
import { messageOf } from "../shared/message-of.ts";
import { addAccounts } from "./commands/accounts.ts";
import { addAttest } from "./commands/attest.ts";
import { addAudit } from "./commands/audit.ts";
import { addAuditors } from "./commands/auditors.ts";
import { addBackup } from "./commands/backup.ts";
import { addDeploy } from "./commands/deploy.ts";
import { addDev } from "./commands/dev.ts";
import { addDoctor } from "./commands/doctor.ts";
import { addDomain } from "./commands/domain.ts";
import { addEmbed } from "./commands/embed.ts";
import { addFlags } from "./commands/flags.ts";
import { addInit } from "./commands/init.ts";
import { addKeysRotate } from "./commands/keys-rotate.ts";
import { addLicenses } from "./commands/licenses.ts";
import { addLogAudit } from "./commands/log-audit.ts";
import { addNotarize } from "./commands/notarize.ts";
import { addPolicyCheck } from "./commands/policy-check.ts";
import { addPortalBuild } from "./commands/portal-build.ts";
import { addRestore } from "./commands/restore.ts";
import { addRevoke } from "./commands/revoke.ts";
import { addRevokeCard } from "./commands/revoke-card.ts";
import { addSkill } from "./commands/skill.ts";
import { addStatus } from "./commands/status.ts";
import { addSubscribe } from "./commands/subscribe.ts";
import { addTrustPull } from "./commands/trust-pull.ts";
import { addTrustServe } from "./commands/trust-serve.ts";
import { addUnblock } from "./commands/unblock.ts";
import { addVerify } from "./commands/verify.ts";
import { addVerifyCard } from "./commands/verify-card.ts";
import { addVerifyPortal } from "./commands/verify-portal.ts";
import { EXIT, Rejected } from "./exit.ts";
import { packageVersion } from "./package-files.ts";
import { warn } from "./terminal.ts";

const program = new Command("proofmark")
  .description("Trust marks that can be checked without trusting the issuer.")
  .version(packageVersion())
  .enablePositionalOptions()
  .option("--server <url>", "the issuer (default: $PROOFMARK_SERVER, or the local instance)")
  .option("--token <token>", "the admin token or an API key (default: $PROOFMARK_TOKEN, or the local instance's)")
  .showHelpAfterError("(add --help for usage)")
  // A usage error repeats what was typed, which in a script may be anyone's text.
  .configureOutput({ outputError: (text) => warn(...text.trimEnd().split(/\n(?=\(Did you mean)/)) })
  .exitOverride();

const commands = [
  addDev,
  addStatus,
  addEmbed,
  addVerify,
  addTrustPull,
  addLogAudit,
  addDomain,
  addInit,
  addNotarize,
  addRevokeCard,
  addVerifyCard,
  addPolicyCheck,
  addPortalBuild,
  addTrustServe,
  addVerifyPortal,
  addAudit,
  addAuditors,
  addLicenses,
  addSkill,
  addFlags,
  addDeploy,
  addDoctor,
  addBackup,
  addRestore,
  addSubscribe,
  addAttest,
  addRevoke,
  addUnblock,
  addAccounts,
  addKeysRotate,
];
for (const add of commands) add(program);

// Stop with the launcher in bin/, without letting its channel keep this process alive.
process.on("disconnect", () => process.kill(process.pid, "SIGTERM"));
process.channel?.unref();
// A reader that closes the pipe early, as `head` does, is no failure.
process.stdout.on("error", () => {});

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode && EXIT.unknown;
  else {
    warn(`proofmark: ${messageOf(error)}`);
    process.exitCode = error instanceof Rejected ? EXIT.no : EXIT.unknown;
  }
}
