import { InvalidArgumentError, Option } from "commander";
import type { Command } from "./command.ts";

export interface ServerOptions {
  server?: string;
  token?: string;
  json?: boolean;
}

/** A member of a group that talks to an issuer. */
export function serverCommand(group: Command, nameAndArguments: string): Command {
  return withServerOptions(group.command(nameAndArguments));
}

/** `--server` and `--token` may stand before or after the command's name. */
export function withServerOptions(command: Command): Command {
  return command
    .option("--server <url>", "the issuer (default: $PROOFMARK_SERVER, or the local instance)")
    .option("--token <token>", "the admin token or an API key (default: $PROOFMARK_TOKEN, or the local instance's)")
    .option("--json", "print JSON")
    .hook("preAction", (command) => {
      const { server, token } = command.optsWithGlobals<ServerOptions>();
      command.setOptionValue("server", server || process.env.PROOFMARK_SERVER || undefined);
      command.setOptionValue("token", token || process.env.PROOFMARK_TOKEN || undefined);
    });
}

export function wholeNumber(text: string): number {
  if (!/^-?\d+$/.test(text.trim())) throw new InvalidArgumentError("It must be a whole number.");
  return Number(text);
}

/** One of `choices`, in any letter case. */
export function choiceOption(flags: string, description: string, choices: readonly string[]): Option {
  return new Option(flags, description).choices(choices).argParser((text) => {
    const choice = choices.find((candidate) => candidate.toLowerCase() === text.toLowerCase());
    if (!choice) throw new InvalidArgumentError(`It must be one of ${choices.join(", ")}.`);
    return choice;
  });
}
