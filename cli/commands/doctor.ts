import { InvalidInput } from "../../shared/errors.ts";
import type { Diagnosis } from "../../shared/issuer/diagnosis.ts";
import type { CliKind } from "../marks/kind.ts";
import { runLive } from "../marks/run-live.ts";
import { callServer, findServer } from "../remote/server.ts";
import type { Command } from "../terminal/command.ts";
import { diagnosisLines } from "../terminal/diagnosis-lines.ts";
import { EXIT } from "../terminal/exit.ts";
import type { ServerOptions } from "../terminal/options.ts";
import { withServerOptions } from "../terminal/options.ts";
import { print, printJson } from "../terminal/print.ts";

interface Options extends ServerOptions {
  live?: boolean;
  dryRun?: boolean;
  mailTo?: string;
}

export function defineDoctor(command: Command, kinds: readonly CliKind[]): void {
  withServerOptions(command)
    .example(
      "doctor --server https://marks.example",
      "doctor --live --mail-to you@shop.example --server https://marks.example",
    )
    .option("--live", "also make and revoke a real mark, and call each outside service; it costs gas")
    .option("--dry-run", "with --live: only say what it would spend")
    .option("--mail-to <address>", "with --live: also send a mail")
    .action(async (options: Options) => {
      if (!options.live && (options.dryRun || options.mailTo))
        throw new InvalidInput("--dry-run and --mail-to need --live");
      const server = await findServer(options);
      const diagnosis = await callServer<Diagnosis>(server, { path: "/api/admin/doctor" });
      if (!options.json) print(...diagnosisLines(diagnosis));
      const rehearsals = options.live ? await Promise.all(kinds.flatMap((kind) => kind.loadRehearsal?.() ?? [])) : [];
      const live = options.live ? await runLive(server, { ...options, diagnosis, rehearsals }) : undefined;
      const healthy = diagnosis.healthy && !live?.some(({ result }) => result === "failed");
      process.exitCode = healthy ? EXIT.yes : EXIT.no;
      if (options.json) printJson({ ...diagnosis, healthy, live });
    });
}
