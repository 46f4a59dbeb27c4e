import { publisherLabel } from "../../../shared/accounts/publisher-label.ts";
import { BadReply } from "../../../shared/errors.ts";
import { CERTIFICATES_PATH, normalizeCertificateId } from "../../../shared/kinds/skill/certificate-id.ts";
import type { Verification } from "../../../shared/kinds/skill/reply-schemas.ts";
import { addressedQuestion } from "../../marks/addressed-mark.ts";
import type { CliKind } from "../../marks/kind.ts";
import { ask, callServer, findServer } from "../../remote/server.ts";
import type { Command } from "../../terminal/command.ts";
import { EXIT } from "../../terminal/exit.ts";
import { type ServerOptions, serverCommand } from "../../terminal/options.ts";
import { report, table } from "../../terminal/print.ts";
import { addSkillCheck } from "./skill-check.ts";
import { addSkillSubmit, printSubmitted } from "./skill-submit.ts";
import { addSkillVerify } from "./skill-verify.ts";

export function defineSkill(skill: Command, kinds: readonly CliKind[]): void {
  addSkillCheck(skill);
  addSkillSubmit(skill);
  serverCommand(skill, "status <id>")
    .description("ask the issuer about a submission; exits 0 valid, 1 not, 2 pending or unknown")
    .example("skill status 0123456789abcdef01234567")
    .action((typed: string, options: ServerOptions) => status(typed, options, kinds));
  addSkillVerify(skill, kinds);
  serverCommand(skill, "re-audit <id>")
    .description("open a RE_AUDIT round (issuer)")
    .example("skill re-audit 0123456789abcdef01234567")
    .action(async (id: string, options: ServerOptions) =>
      printSubmitted(
        options,
        await ask(options, { method: "POST", path: `/api/admin/certificates/${normalizeCertificateId(id)}/re-audit` }),
      ),
    );
}

async function status(typed: string, options: ServerOptions, kinds: readonly CliKind[]): Promise<void> {
  const addressed = await addressedQuestion(typed, { ...options, kind: "skill" }, kinds);
  const id = normalizeCertificateId(addressed?.subject ?? typed);
  const reply = await callServer<Verification>(
    { url: (addressed ?? (await findServer(options))).url },
    { path: `${CERTIFICATES_PATH}/${id}/verify` },
  );
  if (reply.submissionId !== id) throw new BadReply(`the server's answer is not about ${id}`, "wrong_reply");
  process.exitCode = reply.valid ? EXIT.yes : reply.status === "PENDING" ? EXIT.unknown : EXIT.no;
  report(options, reply, () => [
    `${`${reply.skillName} ${reply.skillVersion ?? ""}`.trim()}: ${reply.status}. ${reply.summary}`,
    ...table([
      ["Publisher", publisherLabel(reply.publisher)],
      ["Source hash", reply.sourceHash],
      ["Covers", reply.coverage.folderHash ? `its folder of ${reply.coverage.fileCount} files` : "SKILL.md alone"],
      ["Warnings", reply.retainedWarnings.length],
      ["Not covered", reply.coverage.notCovered.join(", ") || null],
      ["On the chain", reply.payloadHash && (reply.onChain ? "yes" : "not yet")],
    ]),
  ]);
}
