import { withPlaces } from "./places.ts";
import { madeFrom, type Value } from "./value.ts";
import type { World } from "./world.ts";

export interface Command {
  /** Without its folder. */
  name: string;
  args: Value[];
  stdin: Value;
}

/** Returns what the command prints. */
export type Model = (command: Command, world: World) => Value;

/** Of the texts that a word may be, the last: a fallback, or the latest that it was given. */
export const textOf = (word: Value | undefined) => word?.texts.at(-1) ?? "";

export const wordsMatching = ({ args }: Command, pattern: RegExp) => args.filter((word) => pattern.test(textOf(word)));

/** `withValue` are the options that take one, as the next word or attached. */
export function optionsOf({ args }: Pick<Command, "args">, withValue: RegExp[]) {
  const operands: Value[] = [];
  const options: { name: string; value?: Value }[] = [];
  const takesValue = (name: string) => withValue.some((pattern) => pattern.test(name));
  for (let position = 0; position < args.length; position++) {
    const word = args[position] as Value;
    const written = textOf(word);
    if (!/^-./.test(written)) {
      operands.push(word);
      continue;
    }
    const isLong = written.startsWith("--");
    // In `-sSLo`, the first letter that takes a value ends the options.
    const letter = isLong ? -1 : [...written.slice(1, 12)].findIndex((each) => takesValue(`-${each}`));
    const name = isLong ? (written.split("=", 1)[0] ?? "") : letter < 0 ? written : `-${written[letter + 1]}`;
    const attached = written.slice(isLong ? name.length + 1 : letter < 0 ? written.length : letter + 2);
    if (attached) options.push({ name, value: withPlaces({ ...madeFrom([word]), texts: [attached] }) });
    else options.push({ name, value: takesValue(name) ? args[++position] : undefined });
  }
  return {
    operands,
    values: (names: RegExp) => options.flatMap(({ name, value }) => (value && names.test(name) ? value : [])),
    has: (names: RegExp) => options.some(({ name }) => names.test(name)),
  };
}
