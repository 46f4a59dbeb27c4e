import { CommanderError } from "commander";
import { messageOf } from "../shared/errors.ts";
import { ENGINE_COMMANDS } from "./commands/index.ts";
import { packageManifest } from "./files/package-files.ts";
import { KINDS } from "./kinds/index.ts";
import type { CommandsByAudience } from "./marks/kind.ts";
import { Command } from "./terminal/command.ts";
import { EXIT, Rejected } from "./terminal/exit.ts";
import { warn } from "./terminal/print.ts";

/** In order. */
const HEADINGS: Record<keyof CommandsByAudience, string> = {
  start: "Getting started:",
  anyone: "For anyone checking a mark:",
  holders: "For holders of marks, and their auditors:",
  issuer: "For the issuer:",
};

/** Runs one command line, and leaves its result in `process.exitCode`. */
export async function run(args: string[]): Promise<void> {
  try {
    const program = createProgram();
    // On a copy, since reading options sets them. A command has to be whole before it is parsed.
    const [first, second] = createProgram().parseOptions([...args]).operands;
    await program.member((first === "help" ? second : first) ?? "")?.complete();
    await program.parseAsync(args, { from: "user" });
  } catch (error) {
    if (error instanceof CommanderError) process.exitCode = error.exitCode && EXIT.unknown;
    else {
      warn(`proofmark: ${messageOf(error)}`);
      process.exitCode = error instanceof Rejected ? EXIT.no : EXIT.unknown;
    }
  }
}

export function createProgram(): Command {
  const program = new Command("proofmark")
    .description("Trust marks that can be checked without trusting the issuer.")
    .version(packageManifest().version)
    .enablePositionalOptions()
    .option("--server <url>", "the issuer (default: $PROOFMARK_SERVER, or the local instance)")
    .option("--token <token>", "the admin token or an API key (default: $PROOFMARK_TOKEN, or the local instance's)")
    .showHelpAfterError("(add --help for usage)")
    // A usage error repeats what was typed, which in a script may be anyone's text.
    .configureOutput({ outputError: (text) => warn(...text.trimEnd().split(/\n(?=\(Did you mean)/)) })
    .example("dev", "verify shop.example --server https://marks.example", "verify --help")
    .exitOverride();

  const lists = [ENGINE_COMMANDS, ...KINDS.map(({ commands }) => commands)];
  for (const audience of Object.keys(HEADINGS) as (keyof CommandsByAudience)[]) {
    program.commandsGroup(HEADINGS[audience]);
    for (const listed of lists.flatMap((commands) => commands[audience] ?? [])) {
      const command = "group" in listed ? program.member(listed.group) : program.command(listed.usage);
      if ("usage" in listed) command?.description(listed.description).aliases(listed.alias ? [listed.alias] : []);
      command?.later(async () => (await listed.load())(command, KINDS));
    }
  }
  // Last, or the groups of commands would inherit its heading.
  return program.commandsGroup(HEADINGS.start).helpCommand(true);
}
