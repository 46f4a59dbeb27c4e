import { Command as Commander } from "commander";

/** A command whose help ends with examples. A group of commands shows those of its members. */
export class Command extends Commander {
  readonly #examples: string[] = [];
  readonly #putOff: (() => Promise<void>)[] = [];

  override createCommand(name?: string): Command {
    return new Command(name);
  }

  member(name: string): Command | undefined {
    return (this.commands as Command[]).find((member) => [member.name(), ...member.aliases()].includes(name));
  }

  /** Puts a part of its definition off until `complete`, so that a run loads the code of one command alone. */
  later(define: () => Promise<void>): void {
    this.#putOff.push(define);
  }

  async complete(): Promise<void> {
    for (const define of this.#putOff.splice(0)) await define();
  }

  /** What follows `proofmark` on a command line. */
  example(...lines: string[]): this {
    this.#examples.push(...lines);
    return this;
  }

  override helpInformation(context?: { error: boolean }): string {
    const lines = this.#shownExamples().map((line) => `  proofmark ${line}\n`);
    return `${super.helpInformation(context)}\n${lines.length > 1 ? "Examples" : "Example"}:\n${lines.join("")}`;
  }

  #shownExamples(): string[] {
    if (this.#examples.length > 0) return this.#examples;
    return this.commands.flatMap((member) => (member instanceof Command ? member.#shownExamples().slice(0, 1) : []));
  }
}
