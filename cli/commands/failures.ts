import { Option } from "commander";
import type { FailureList } from "../../shared/issuer/failure.ts";
import { ask } from "../remote/server.ts";
import type { Command } from "../terminal/command.ts";
import type { ServerOptions } from "../terminal/options.ts";
import { withServerOptions } from "../terminal/options.ts";
import { report } from "../terminal/print.ts";

interface Options extends ServerOptions {
  retry?: string;
  drop?: string;
}

const PATH = "/api/admin/failures";

export function defineFailures(command: Command): void {
  withServerOptions(command)
    .example("failures", "failures --retry all", "failures --drop accounts.12")
    .addOption(new Option("--retry <id>", "try it again, once its cause is mended; or `all`").conflicts("drop"))
    .option("--drop <id>", "give it up")
    .action(async (options: Options) => {
      const id = options.retry ?? options.drop;
      if (id === undefined) return report(options, await ask<FailureList>(options, { path: PATH }), failureLines);
      const [verb, done] = options.drop === undefined ? ["retry", "Tried again"] : ["drop", "Dropped"];
      const path =
        options.retry?.toLowerCase() === "all" ? `${PATH}/retry` : `${PATH}/${encodeURIComponent(id)}/${verb}`;
      report(options, await ask<{ count: number }>(options, { method: "POST", path }), ({ count }) => [
        `${done}: ${count}.`,
      ]);
    });
}

function failureLines({ failures, total }: FailureList): string[] {
  if (total === 0) return ["No task has failed."];
  return [
    ...failures.flatMap(({ id, task, error, remedy }) => [`${id}  ${task}`, `  ${error}.`, `  ${remedy}`]),
    ...(total > failures.length ? [`And ${total - failures.length} more.`] : []),
  ];
}
