// What the three languages have in common, as far as it matters to what flows where.

export type Language = "python" | "shell" | "javascript";

/** `at` is an offset into the source. */
export type Term =
  | { is: "text"; text: string; at?: number }
  | { is: "name"; name: string }
  | { is: "member"; of: Term; key: Term }
  | { is: "call"; callee: Term; args: Entry[]; at: number }
  | { is: "concat"; parts: Term[] }
  | { is: "either"; options: Term[] }
  | { is: "collection"; entries: Entry[] }
  | { is: "element"; of: Term }
  /** Their values are dropped. */
  | { is: "steps"; steps: Term[] }
  /** It may not run. */
  | { is: "branch"; body: Term }
  /** The body is built when it is needed, so that a large folder is never in memory as terms. */
  | { is: "function"; params: Parameter[]; body: () => Term }
  | { is: "class"; bases: Term[]; body: Term }
  /** The target is a name, a member, or a collection of targets. */
  | { is: "assign"; target: Term; value: Term; isLocal: boolean }
  | { is: "import"; module: string; at: number }
  /** Every name of a module, as in `from x import *`. */
  | { is: "adopt"; module: Term }
  | { is: "return"; value: Term }
  | { is: "command"; words: Term[]; at: number }
  | { is: "pipe"; stages: Term[] }
  | { is: "redirect"; body: Term; input: Term | null; reads: Term[]; writes: Term[]; appends: Term[]; at: number };

export interface Entry {
  value: Term;
  key?: string;
  isSpread?: boolean;
}

export interface Parameter {
  target: Term;
  fallback?: Term;
  isRest?: boolean;
}

export interface Program {
  body: Term;
  /** Comments, with their offsets. */
  comments: { text: string; at: number }[];
  /** How much of the source the parser could make nothing of. */
  errors: number;
}

export const UNKNOWN: Term = { is: "either", options: [] };

export const text = (value: string, at?: number): Term => ({ is: "text", text: value, at });
export const named = (name: string): Term => ({ is: "name", name });
export const member = (of: Term, key: string): Term => ({ is: "member", of, key: text(key) });
export const either = (options: Term[]): Term => (options.length === 1 && options[0]) || { is: "either", options };
export const steps = (terms: Term[]): Term => ({ is: "steps", steps: terms });
export const branch = (body: Term): Term => ({ is: "branch", body });
export const list = (items: Term[]): Term => ({ is: "collection", entries: items.map((value) => ({ value })) });
export const assign = (target: Term, value: Term, isLocal = true): Term => ({ is: "assign", target, value, isLocal });

export function call(callee: Term, args: Term[], at: number): Term {
  return { is: "call", callee, args: args.map((value) => ({ value })), at };
}
