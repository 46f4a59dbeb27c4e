import { type Arguments, allOf, positional, unknown, type Value } from "./value.ts";
import type { World } from "./world.ts";

export interface Call {
  /** Such as `os.path.join`, or `.strip` for a method of a value that no library is known for. */
  name: string;
  /** The last part of the name. */
  method: string;
  receiver: Value;
  args: Arguments;
}

export type CallModel = (call: Call, world: World) => Value;

/** A named argument, or a member of an object of options. */
export function optionOf({ args }: Call, key: string): Value | undefined {
  return args.named.get(key) ?? args.positional.findLast(({ fields }) => fields?.has(key))?.fields?.get(key);
}

/** Hands the result to a callback too, after the error that there is not. */
export function answered({ args }: Call, result: Value): Value {
  for (const { closures = [] } of allOf(args))
    for (const closure of closures) closure.call(positional(unknown(), result));
  return result;
}
