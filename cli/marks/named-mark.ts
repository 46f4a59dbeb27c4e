import type { Command } from "../terminal/command.ts";
import { choiceOption } from "../terminal/options.ts";
import type { CliKind, TypedSubjects } from "./kind.ts";

export interface KindOptions {
  kind?: string;
}

/** `--kind`, and what kinds need in order to read a subject. */
export async function withKindOptions(command: Command, kinds: readonly CliKind[]): Promise<Command> {
  const names = kinds.map(({ addresses }) => addresses.kind);
  command.addOption(choiceOption("--kind <name>", `the kind of mark (default: ${names[0]})`, names));
  for (const subjects of await typedSubjectsOf(kinds)) command.addOption(subjects.option());
  return command;
}

/** The mark that a command line means. */
export async function namedMark(
  typed: string,
  options: KindOptions,
  kinds: readonly CliKind[],
): Promise<{ kind: CliKind; subject: string }> {
  const kind = kinds.find(({ addresses }) => addresses.kind === options.kind) ?? (kinds[0] as CliKind);
  const subjects = await kind.loadSubjects?.();
  return { kind, subject: (await subjects?.resolve(typed, hintFor(subjects, options))) ?? typed };
}

/** Whether an option says what the argument is, so that it is neither a saved proof nor a mark's address. */
export async function hasSubjectHint(options: KindOptions, kinds: readonly CliKind[]): Promise<boolean> {
  return (await typedSubjectsOf(kinds)).some((subjects) => hintFor(subjects, options) !== undefined);
}

function typedSubjectsOf(kinds: readonly CliKind[]): Promise<TypedSubjects[]> {
  return Promise.all(kinds.flatMap((kind) => kind.loadSubjects?.() ?? []));
}

function hintFor(subjects: TypedSubjects, options: object): string | undefined {
  return Reflect.get(options, subjects.option().attributeName()) as string | undefined;
}
