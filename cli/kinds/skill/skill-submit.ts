import { BadReply, InvalidInput } from "../../../shared/errors.ts";
import { installPath, skillAddresses } from "../../../shared/kinds/skill/addresses.ts";
import { SKILL_FILE } from "../../../shared/kinds/skill/folder/file-hash.ts";
import { FOLDER_LIMITS } from "../../../shared/kinds/skill/folder/file-list.ts";
import { describeFaults } from "../../../shared/kinds/skill/folder/folder-faults.ts";
import { installableAs } from "../../../shared/kinds/skill/folder/installable.ts";
import { PRODUCT_TYPES, type Submitted } from "../../../shared/kinds/skill/reply-schemas.ts";
import { inBrief } from "../../../shared/text/in-brief.ts";
import { isFolder } from "../../files/files.ts";
import { asHolder } from "../../remote/local-account.ts";
import { callServer, findServer } from "../../remote/server.ts";
import type { Command } from "../../terminal/command.ts";
import { EXIT, Rejected } from "../../terminal/exit.ts";
import { choiceOption, type ServerOptions, serverCommand } from "../../terminal/options.ts";
import { print, report, warn } from "../../terminal/print.ts";
import { readSkillFolder } from "./disk/skill-folder.ts";
import { leftOutLines } from "./left-out-lines.ts";
import { readSkillFile } from "./read-skill-file.ts";

const UPLOAD_TIMEOUT_MS = 300_000;

interface Options extends ServerOptions {
  url: string;
  productType: string;
  payment?: string;
  wholeFolder?: boolean;
  distribute?: boolean;
}

export function addSkillSubmit(skill: Command): void {
  serverCommand(skill, "submit <path>")
    .description("submit a skill for a certificate; exits 1 if it is rejected (holder)")
    .example("skill submit weather --whole-folder --url https://skills.example/weather")
    .requiredOption("--url <url>", "where the skill is published")
    .option("--whole-folder", "upload and certify every file, and not SKILL.md alone")
    .option("--distribute", "the whole folder, and let anyone install it from the issuer")
    .addOption(choiceOption("--product-type <name>", "what it is", PRODUCT_TYPES).default("SKILL"))
    .option("--payment <header>", "where there is a price: the PAYMENT-SIGNATURE that an x402 client made")
    .action(submit);
}

async function submit(path: string, options: Options): Promise<void> {
  const { url, productType, distribute, payment } = options;
  const skillMdContent = readSkillFile(path, (text) => text);
  // Standard output is the reply alone where that is JSON.
  const tell = options.json ? warn : print;
  const files =
    options.wholeFolder || distribute ? filesToUpload(path, { skillMdContent, distribute, tell }) : undefined;
  const unsent = !files && isFolder(path) ? readSkillFolder(path).paths : [];
  const server = await asHolder(await findServer(options));
  const reply = await callServer<Submitted>(server, {
    method: "POST",
    path: "/api/v1/sigma/submit",
    body: { url, productType, skillMdContent, files, distribute },
    headers: payment ? { "PAYMENT-SIGNATURE": payment } : undefined,
    timeoutMs: files && UPLOAD_TIMEOUT_MS,
  });
  printSubmitted(options, reply, server.url);
  if (files && !reply.folderHash)
    throw new BadReply("this issuer takes no folders yet, and has reviewed SKILL.md alone");
  if (unsent.length > 0)
    tell(
      `Only SKILL.md was sent. Left out: ${inBrief(unsent, 20)}. --whole-folder certifies those too. Like any new version, this one replaces a folder certificate that you have under its name.`,
    );
  if (distribute && (reply.status === "APPROVED" || reply.status === "PENDING"))
    tell(`While it is approved, this installs it: npx skills add ${server.url}${installPath(reply.submissionId)}`);
}

function filesToUpload(
  folder: string,
  { skillMdContent, distribute, tell }: { skillMdContent: string; distribute?: boolean; tell: typeof print },
) {
  if (!isFolder(folder)) throw new InvalidInput(`${folder} is a file; name the skill's folder`);
  const { others, leftOut, faults } = readSkillFolder(folder);
  if (!others) throw new Rejected(`nothing was sent: a folder may have ${FOLDER_LIMITS}, and ${folder} has more`);
  if (faults.length > 0) throw new Rejected(`nothing was sent: ${describeFaults(faults)}`);
  const installable = distribute && installableAs(skillMdContent);
  if (installable && "fault" in installable)
    throw new Rejected(`nothing was sent: for \`skills add\` to install it, ${installable.fault}`);
  const paths = [SKILL_FILE, ...others.map(({ path }) => path)];
  tell(
    `Uploading ${paths.length === 1 ? "1 file" : `${paths.length} files`}:`,
    ...paths.map((path) => `  ${path}`),
    ...leftOutLines(leftOut),
  );
  return others.map(({ path, bytes }) => ({ path, base64: Buffer.from(bytes).toString("base64") }));
}

export function printSubmitted(options: ServerOptions, reply: Submitted, url?: string): void {
  const { submissionId, status, reasons } = reply;
  if (status === "REJECTED" || status === "SUSPENDED") process.exitCode = EXIT.no;
  report(options, reply, () => [
    `${submissionId}: ${status}`,
    ...reasons.map((reason) => `  ${reason}`),
    ...(url ? [`${url}${skillAddresses.pagePath(submissionId)}`] : []),
  ]);
}
