// Functions and classes that the code defines.
import type { Term } from "../syntax/term.ts";
import { bind, evaluate, type Frame } from "./interpreter.ts";
import { Scope } from "./scope.ts";
import {
  type Arguments,
  absorb,
  allOf,
  anyOf,
  type Closure,
  collectionOf,
  madeFrom,
  unknown,
  type Value,
} from "./value.ts";

/** A function is followed for so many different arguments, and as often again for arguments from new sources. */
const MAX_CALLS = 6;
const MAX_CALL_DEPTH = 40;

type FunctionTerm = Extract<Term, { is: "function" }>;

export function closureOf(term: FunctionTerm, home: Frame, owner?: Value): Closure {
  const { calls } = home;
  const closure: Closure = {
    call(given, self = owner) {
      calls.uncalled.delete(closure);
      const values = [...allOf(given), ...(self ? [self] : [])];
      const seen = calls.seen.get(term) ?? new Map<string, Value>();
      calls.seen.set(term, seen);
      const sources = [...madeFrom(values).origins].join();
      const exact = `${sources} ${allOf(given).map(signatureOf).join(" ")}`;
      const key = seen.size < MAX_CALLS || seen.has(exact) ? exact : sources;
      const earlier = seen.get(key);
      // What it reads from outside itself may have changed since, so a few calls are followed again.
      if (earlier && (seen.size >= MAX_CALLS || !earlier.owner)) return earlier.owner ?? madeFrom(values);
      if (seen.size >= 3 * MAX_CALLS || calls.depth >= MAX_CALL_DEPTH)
        return madeFrom([...values, ...[...seen.values()].map((each) => each.owner ?? each)]);

      const outcome = unknown();
      if (earlier) seen.set(`${seen.size}`, earlier);
      seen.set(key, outcome);
      const frame = home.with({
        scope: new Scope(home.scope),
        returned: [],
        argv: home.language === "shell" ? given.positional : home.argv,
        stdin: given.named.get("stdin"),
      });
      bindParameters(term, { given, self }, frame);
      calls.depth++;
      try {
        evaluate(term.body(), frame);
      } finally {
        calls.depth--;
      }
      outcome.owner = anyOf(frame.returned);
      return outcome.owner;
    },
  };
  if (!calls.seen.has(term)) calls.uncalled.add(closure);
  return closure;
}

/** No two arguments that hold a function count as the same. */
function signatureOf(value: Value): string {
  const parts = value.items ?? [...(value.fields?.values() ?? [])].slice(0, 8);
  return [value, ...parts]
    .map(
      ({ texts, api, closures }) =>
        `${texts.map((text) => text.slice(0, 200))}${api ?? ""}${closures ? Math.random() : ""}`,
    )
    .join();
}

function bindParameters(
  { params }: FunctionTerm,
  { given, self }: { given: Arguments; self?: Value },
  frame: Frame,
): void {
  const [first] = params;
  const takesSelf =
    frame.language === "python" && self && first?.target.is === "name" && /^(?:self|cls)$/.test(first.target.name);
  const values = takesSelf ? [self, ...given.positional] : given.positional;
  if (self) frame.scope.declare("this", self);
  for (const [position, { target, fallback, isRest }] of params.entries()) {
    const passed = isRest
      ? collectionOf(values.slice(position), given.named)
      : ((target.is === "name" ? given.named.get(target.name) : undefined) ?? values[position]);
    bind(target, passed ?? (fallback ? evaluate(fallback, frame) : unknown()), frame, true);
  }
}

export function classOf({ bases, body }: Extract<Term, { is: "class" }>, frame: Frame): Value {
  const inherited = bases.map((base) => evaluate(base, frame));
  const scope = new Scope(frame.scope);
  const value: Value = {
    ...unknown(),
    isClass: true,
    fields: new Map(inherited.flatMap(({ fields }) => [...(fields ?? [])])),
  };
  // Methods see the names around their class, and not each other's.
  const defined = new Scope(frame.scope);
  for (const step of body.is === "steps" ? body.steps : [body]) {
    const methods = methodsIn(step);
    if (methods.length === 0) evaluate(step, frame.with({ scope }));
    for (const [name, term] of methods)
      scope.declare(name, { ...unknown(), closures: [closureOf(term, frame.with({ scope: defined }), value)] });
  }
  const [parent] = inherited;
  const constructors = parent?.fields?.get("constructor")?.closures;
  if (parent?.isClass)
    defined.declare("super", {
      ...unknown(),
      fields: parent.fields,
      closures: constructors ?? [{ call: () => parent }],
    });
  for (const [name, field] of scope.names) value.fields?.set(name, field);
  for (const [name, field] of parent?.fields ?? [])
    if (!field.closures) value.fields?.set(name, scope.names.get(name) ?? field);
  return value;
}

/** With a decorator, a method stands among other terms. */
function methodsIn(step: Term): [string, FunctionTerm][] {
  if (step.is === "either") return step.options.flatMap(methodsIn);
  return step.is === "assign" && step.target.is === "name" && step.value.is === "function"
    ? [[step.target.name, step.value]]
    : [];
}

/** All instances of a class are one value: the class. */
export function instanceOf(type: Value, args: Arguments): Value {
  const constructors = (type.fields?.get("__init__") ?? type.fields?.get("constructor"))?.closures;
  for (const closure of constructors ?? []) closure.call(args, type);
  if (constructors) return type;
  for (const [name, value] of args.named) type.fields?.set(name, value);
  absorb(type, madeFrom(allOf(args)));
  return args.positional.length ? { ...madeFrom([type]), fields: type.fields } : type;
}
