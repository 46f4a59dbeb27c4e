import { existsSync, readFileSync, renameSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { messageOf, Unavailable } from "../../shared/errors.ts";
import type { Hex } from "../../shared/hex.ts";
import { generateStatementKeys, openStatementKeys, publicKeysOf } from "../../shared/proof/statement-keys.ts";
import { fingerprintOf, type TrustRoot } from "../../shared/proof/trust-root.ts";
import { IssuerClient } from "../../shared/verifier/issuer-client.ts";
import { findKey } from "../../shared/verifier/key-step.ts";
import { putSecret, wranglerScript } from "../deploy/wrangler.ts";
import { writeAtomically } from "../files/files.ts";
import { callServer, findServer, type Server } from "../remote/server.ts";
import { noteRotation, readDeployment } from "../state/deployment-file.ts";
import { updateLocalState } from "../state/local-state.ts";
import { createStateDir, stateDir } from "../state/state-dir.ts";
import type { Command } from "../terminal/command.ts";
import { Rejected } from "../terminal/exit.ts";
import { type ServerOptions, serverCommand } from "../terminal/options.ts";
import { print, printJson, table, warn } from "../terminal/print.ts";

const TAKEOVER_TIMEOUT_MS = 120_000;

interface Options extends ServerOptions {
  worker?: string;
}

export function defineKeysRotate(keys: Command): void {
  serverCommand(keys, "rotate")
    .description("replace the statement keys; if interrupted, run it again")
    .example("keys rotate --server https://marks.example")
    .option(
      "--worker <name>",
      "the deployed Worker whose secret is set (default: the one deployed from here, or proofmark)",
    )
    .action(rotate);
}

async function rotate(options: Options): Promise<void> {
  const server = await findServer(options);
  // Before new keys are announced, which only wrangler can give to a deployed Worker.
  if (!server.stateDir) wranglerScript();
  const current = await new IssuerClient(server.url).trustRoot();

  // The keys are on disk before anyone hears of them, and a rerun takes them up again. Every later step can be repeated.
  createStateDir(stateDir());
  const keyFile = join(stateDir(), "keys", current.log.origin.replace(/\W/g, "_"));
  const pendingFile = `${keyFile}.pending`;
  const secret = pendingSecret(pendingFile, current);
  const keys = publicKeysOf(openStatementKeys(secret));

  await callServer(server, { method: "POST", path: "/api/admin/keys/announce", body: { keys } });
  if (server.stateDir) updateLocalState(server.stateDir, { statementKeys: secret });
  else await installOnWorker(server, { secret, worker: options.worker });
  const root = await retireOthers(
    server,
    keys.map(({ kid }) => kid),
  );
  renameSync(pendingFile, keyFile);

  if (options.json)
    return printJson({ keyFile, fingerprint: fingerprintOf(root), keys: keys.map(({ alg, kid }) => ({ alg, kid })) });
  print(
    "The new keys are in use, and the old ones are retired. Earlier proofs still verify.",
    ...table([
      ...keys.map(({ alg, kid }): [string, string] => [alg, kid]),
      ["Private copy", keyFile],
      ["Fingerprint", fingerprintOf(root)],
    ]),
    "Verifiers follow the change with `proofmark trust pull`.",
  );
}

async function installOnWorker(
  { url }: Server,
  { secret, worker }: { secret: string; worker?: string },
): Promise<void> {
  const deployment = readDeployment();
  await putSecret({
    worker: worker ?? (deployment?.url === url ? deployment.worker : "proofmark"),
    name: "STATEMENT_KEYS",
    value: secret,
  });
  noteRotation(url, secret);
}

/** An interrupted rotation's keys, unless a rotation from elsewhere has retired them since; otherwise new ones. */
function pendingSecret(file: string, root: TrustRoot): string {
  if (existsSync(file)) {
    const secret = readFileSync(file, "utf8").trim();
    const keys = publicKeysOf(openStatementKeys(secret));
    if (keys.every((key) => (findKey(root, key)?.retiredAtIndex ?? null) === null)) {
      warn("Resuming an interrupted rotation.");
      return secret;
    }
  }
  const secret = generateStatementKeys();
  writeAtomically(file, secret, { secret: true });
  return secret;
}

/** The server refuses until it runs with the new keys and has logged all that the old ones signed. */
async function retireOthers(server: Server, keep: Hex[]): Promise<TrustRoot> {
  for (const deadline = Date.now() + TAKEOVER_TIMEOUT_MS; ; await sleep(500)) {
    try {
      return await callServer<TrustRoot>(server, { method: "POST", path: "/api/admin/keys/retire", body: { keep } });
    } catch (error) {
      if (!(error instanceof Unavailable || (error instanceof Rejected && error.status === 409))) throw error;
      if (Date.now() > deadline)
        throw new Unavailable(`${messageOf(error)}; both sets of keys are valid until you run this again`);
    }
  }
}
