import type { Command } from "commander";
import type { AttestationReply, IssuedReply, Surface } from "../../shared/domains/attestation.ts";
import { surfaceByForm } from "../../shared/domains/target.ts";
import { printIssued } from "../issued.ts";
import { type ServerOptions, serverCommand, wholeNumber } from "../options.ts";
import { callServer, findServer, type Server } from "../server.ts";
import { print, printJson } from "../terminal.ts";
import { resolveTarget, surfaceOption } from "../typed-target.ts";

interface Options extends ServerOptions {
  surface?: Surface;
  score: number;
}

export function addAttest(program: Command): void {
  serverCommand(program, "attest <target>")
    .description("attest a domain, a document, an article or an e-mail address")
    .addOption(surfaceOption())
    .option("--score <n>", "the score that the issuer declares, 0 to 100", wholeNumber, 100)
    .action(attest);
}

async function attest(typed: string, options: Options): Promise<void> {
  const surface = options.surface ?? surfaceByForm(typed);
  const body = { target: await resolveTarget(typed, surface), surface, score: options.score };
  const server = await findServer(options);
  const reply = await callServer<IssuedReply>(server, { method: "POST", path: "/api/admin/attestations", body });
  if (options.json) return printJson(reply);
  printIssued("Attested", reply);
  if (surface === "Domain" && (await lacksSubscription(server, reply.subject))) {
    print(`The badge stays grey without an active subscription: proofmark subscribe ${reply.subject}`);
  }
}

async function lacksSubscription(server: Server, domain: string): Promise<boolean> {
  const reply = await callServer<AttestationReply>(server, { path: `/api/attestation?domain=${domain}` }).catch(
    () => null,
  );
  return reply !== null && reply.subscription?.status !== "active";
}
