import { isApiKey } from "../../../shared/accounts/api-key.ts";
import { FINDABLE_NOTICE } from "../../../shared/accounts/findable-notice.ts";
import { InvalidInput } from "../../../shared/errors.ts";
import type { AttestationReply, IssuedReply, Surface } from "../../../shared/kinds/domain/attestation.ts";
import { surfaceByForm } from "../../../shared/kinds/domain/target.ts";
import { callServer, findServer, type Server } from "../../remote/server.ts";
import type { Command } from "../../terminal/command.ts";
import { Rejected } from "../../terminal/exit.ts";
import { type ServerOptions, wholeNumber, withServerOptions } from "../../terminal/options.ts";
import { print, printJson } from "../../terminal/print.ts";
import { printIssued } from "./print-issued.ts";
import { resolveTarget, surfaceOption } from "./typed-target.ts";

interface Options extends ServerOptions {
  surface?: Surface;
  score?: number;
  domain?: string;
  acceptFindable?: boolean;
}

interface Named {
  target: string;
  surface: Surface;
}

export function defineAttest(command: Command): void {
  withServerOptions(command)
    .example("attest report.pdf --surface Document", "attest shop.example --score 92")
    .addOption(surfaceOption())
    .option("--score <n>", "issuer: the score to declare, 0 to 100 (default: 100)", wholeNumber)
    .option("--domain <name>", "holder: which of your proven domains attests a document")
    .option("--accept-findable", "holder: accept that anyone who knows the e-mail address can find its mark")
    .action(attest);
}

async function attest(typed: string, options: Options): Promise<void> {
  const surface = options.surface ?? surfaceByForm(typed);
  const named = { target: await resolveTarget(typed, surface), surface };
  const server = await findServer(options);
  const reply = isApiKey(server.token ?? "")
    ? await attestAsHolder(server, named, options)
    : await callServer<IssuedReply>(server, {
        method: "POST",
        path: "/api/admin/attestations",
        body: { ...named, score: options.score ?? 100 },
      });
  if (options.json) return printJson(reply);
  printIssued("Attested", reply);
  if (surface === "Domain" && (await lacksSubscription(server, reply.subject))) {
    print(`The badge stays grey without an active subscription: proofmark subscribe ${reply.subject}`);
  }
}

async function attestAsHolder(
  server: Server,
  named: Named,
  { score, domain, acceptFindable }: Options,
): Promise<IssuedReply> {
  if (named.surface === "Domain")
    throw new InvalidInput("a holder earns a domain's mark with `proofmark domain add` and `verify`");
  if (score !== undefined) throw new InvalidInput("only the issuer declares a score");
  if (named.surface === "Email") {
    if (!acceptFindable) throw new InvalidInput(`${FINDABLE_NOTICE} To go on, add --accept-findable.`);
    const body = { email: named.target };
    const { confirmed } = await callServer<{ confirmed: boolean }>(server, {
      method: "POST",
      path: "/api/addresses",
      body,
    });
    if (!confirmed)
      throw new Rejected("the address is not confirmed yet; use the link just mailed to it, then run this again");
  }
  return callServer(server, { method: "POST", path: "/api/attestations", body: { ...named, domain, acceptFindable } });
}

async function lacksSubscription(server: Server, domain: string): Promise<boolean> {
  const reply = await callServer<AttestationReply>(server, { path: `/api/attestation?domain=${domain}` }).catch(
    () => null,
  );
  return reply !== null && reply.subscription?.status !== "active";
}
