import type { Language } from "../syntax/term.ts";
import type { Disk } from "./disk.ts";
import type { Deed } from "./effect.ts";
import type { Value } from "./value.ts";

/** What the models of libraries and commands can ask of the interpreter. */
export interface World {
  disk: Disk;
  language: Language;
  argv: Value[];
  stdin: Value;
  stdout: Value;
  note(deed: Deed): void;
  /** Follows a text as code, and returns what it prints. `isShared` code sets this code's variables. */
  follow(code: Value, how: Invocation): Value;
  /** The same for a file, of the folder or written by the code. */
  followFile(file: Value, how: Partial<Invocation>): Value;
  load(module: string): Value;
  variable(name: string): Value | undefined;
  setVariable(name: string, value: Value): void;
  /** A path that nothing else has. */
  temporaryPath(): Value;
}

export interface Invocation {
  language: Language;
  argv?: Value[];
  stdin?: Value;
  isShared?: boolean;
}
