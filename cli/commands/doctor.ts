import type { Command } from "commander";
import type { Diagnosis } from "../../shared/issuer/diagnosis.ts";
import { EXIT } from "../exit.ts";
import { type ServerOptions, serverCommand } from "../options.ts";
import { ask } from "../server.ts";
import { report } from "../terminal.ts";

export function addDoctor(program: Command): void {
  serverCommand(program, "doctor")
    .description("check a live instance; exits 1 if a check fails (issuer)")
    .action(async (options: ServerOptions) => {
      const diagnosis = await ask<Diagnosis>(options, { path: "/api/admin/doctor" });
      process.exitCode = diagnosis.healthy ? EXIT.yes : EXIT.no;
      report(options, diagnosis, diagnosisLines);
    });
}

export function diagnosisLines({ checks }: Diagnosis): string[] {
  return checks.map(
    ({ name, result, detail }) => `  ${(result === "failed" ? "FAILED" : result).padEnd(7)}  ${name}: ${detail}`,
  );
}
