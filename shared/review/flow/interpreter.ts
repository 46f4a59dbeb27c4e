// Walks terms with what is known of each value. Every branch is taken, and every loop once.

import type { Entry, Term } from "../syntax/term.ts";
import { classOf, closureOf, instanceOf } from "./closures.ts";
import { textOf } from "./command-line.ts";
import { runCommand } from "./commands.ts";
import { holdsSettings, settingOf, variable } from "./environment.ts";
import { callLibrary, libraryValue } from "./libraries.ts";
import { withPlaces } from "./places.ts";
import type { Scope } from "./scope.ts";
import {
  type Arguments,
  absorb,
  addOrigins,
  anyOf,
  type Closure,
  collectionOf,
  comesFrom,
  elementOf,
  joined,
  madeFrom,
  type Origin,
  originsIn,
  positional,
  unknown,
  type Value,
} from "./value.ts";
import type { World } from "./world.ts";

/** The code at hand: a file, a block, or a text that is run. */
export interface Frame extends World {
  scope: Scope;
  /** What fills the gaps in its text. */
  carried: Set<Origin>;
  returned: Value[];
  /** Says where the next deed is done. */
  moveTo(at: number): void;
  /** Counts a step. Throws when the code has had its share. */
  spend(): void;
  /** Sees each string that the code spells out. */
  saw(text: string, at: number): void;
  /** The same code, with some of this changed. */
  with(changes: Partial<Pick<Frame, "scope" | "stdin" | "argv" | "returned">>): Frame;
  submodule(module: string, name: string): Value | undefined;
  calls: { depth: number; uncalled: Set<Closure>; seen: WeakMap<Term, Map<string, Value>> };
}

export function evaluate(term: Term, frame: Frame): Value {
  frame.spend();
  const all = (terms: Term[]) => terms.map((each) => evaluate(each, frame));
  switch (term.is) {
    case "text":
      if (term.at !== undefined) frame.saw(term.text, term.at);
      return withPlaces({ texts: [term.text], origins: new Set(originsIn(term.text, frame.carried)) });
    case "name":
      return lookUp(term.name, frame);
    case "member":
      return memberOf(evaluate(term.of, frame), evaluate(term.key, frame), frame);
    case "call":
      return evaluateCall(term, frame);
    case "concat": {
      const parts = all(term.parts);
      const isList =
        parts.some(({ items }) => items) && (frame.language !== "shell" || parts.every(({ items }) => items));
      return isList
        ? collectionOf(parts.flatMap((part) => part.items ?? part))
        : withPlaces(joined(parts.map((part) => (part.items ? joined(part.items, " ") : part))));
    }
    case "either":
      return anyOf(all(term.options));
    case "collection": {
      const { positional: items, named } = argumentsOf(term.entries, frame);
      return collectionOf(items, named.size || !items.length ? named : undefined);
    }
    case "element": {
      const of = evaluate(term.of, frame);
      const isPattern = frame.language === "shell" && of.items?.some((word) => textOf(word).includes("*"));
      return isPattern
        ? addOrigins({ ...elementOf(of), origins: new Set(of.origins) }, frame.disk.list(elementOf(of)).origins)
        : elementOf(of);
    }
    case "steps":
      for (const step of term.steps) evaluate(step, frame);
      return unknown();
    case "branch":
      return frame.scope.inBranch(() => evaluate(term.body, frame));
    case "function":
      return { ...unknown(), closures: [closureOf(term, frame)] };
    case "class":
      return classOf(term, frame);
    case "assign": {
      const value = evaluate(term.value, frame);
      bind(term.target, value, frame, term.isLocal);
      return value;
    }
    case "import":
      frame.moveTo(term.at);
      return frame.load(term.module);
    case "adopt":
      for (const [name, value] of evaluate(term.module, frame).fields ?? []) frame.scope.declare(name, value);
      return unknown();
    case "return":
      frame.returned.push(evaluate(term.value, frame));
      return unknown();
    case "command": {
      const words = all(term.words);
      frame.moveTo(term.at);
      const own = frame.scope.get(`${textOf(words[0])}()`)?.closures;
      if (!own) return runCommand(frame, words, frame.stdin);
      const args = {
        positional: words.slice(1).flatMap((word) => word.items ?? word),
        named: new Map([["stdin", frame.stdin]]),
      };
      return anyOf(own.map((closure) => closure.call(args)));
    }
    case "pipe":
      return term.stages.reduce((stdin, stage) => evaluate(stage, frame.with({ stdin })), frame.stdin);
    case "redirect":
      return evaluateRedirect(term, frame);
  }
}

function lookUp(name: string, frame: Frame): Value {
  const { scope, language, argv, carried } = frame;
  if (language === "shell") {
    if (name === "@" || name === "*") return collectionOf(argv);
    // `shift` is not followed, so an argument may be any later one.
    if (/^[1-9]$/.test(name)) return argv[Number(name) - 1] ?? unknown();
    const [own, inherited] = [scope.get(name), variable(name)];
    // Wherever a script gets its GITHUB_TOKEN from, that is what it is.
    return own && comesFrom(inherited, "key") && !own.origins.size && !own.texts.length
      ? inherited
      : (own ?? inherited);
  }
  const spliced = unknown(...originsIn(name, carried));
  if (comesFrom(spliced, "download", "decoded")) frame.note({ does: "run", code: spliced, isInProcess: true });
  return scope.get(name) ?? (spliced.origins.size ? spliced : libraryValue(name, frame));
}

function memberOf(of: Value, key: Value, frame: Frame): Value {
  const name = textOf(key);
  const known = key.texts.flatMap(
    (each) => of.fields?.get(each) ?? (/^\d+$/.test(each) ? of.items?.[Number(each)] : undefined) ?? [],
  );
  if (known.length > 0) {
    const found = anyOf(known);
    if (!found.module && !of.module) found.owner ??= of;
    return found;
  }
  const submodule = of.module === undefined ? undefined : frame.submodule(of.module, name);
  if (submodule) return submodule;
  if (holdsSettings(of) && (/^[A-Z\d_-]*$/.test(name) || !/^\w+$/.test(name))) return settingOf(of, key);
  if (/^(?:length|size|status|status_code|ok|returncode)$/.test(name)) return unknown();
  if (of.api && name) {
    const value = libraryValue(`${of.api}.${name}`.slice(0, 200), frame);
    return {
      ...addOrigins(value, of.origins),
      texts: name === "stdout" || name === "href" ? of.texts : value.texts,
      owner: of,
      receive: value.receive ?? of.receive,
    };
  }
  const isIndexed = !/^[A-Za-z_]\w*$/.test(name);
  // What an object holds under one name is not under another.
  const rest = isIndexed ? elementOf(of) : of.isClass ? unknown() : madeFrom([of]);
  return { ...rest, origins: new Set(rest.origins), owner: of };
}

function argumentsOf(entries: Entry[], frame: Frame): Arguments {
  const args: Arguments = positional();
  for (const { key, isSpread, value: term } of entries) {
    const value = evaluate(term, frame);
    if (key !== undefined) args.named.set(key, value);
    else if (!isSpread) args.positional.push(value);
    else {
      for (const [name, field] of [...(value.fields ?? [])].slice(0, 64)) args.named.set(name, field);
      args.positional.push(...(value.items?.length ? value.items : [madeFrom([value])]));
    }
  }
  return args;
}

function evaluateCall({ callee, args: entries, at }: Extract<Term, { is: "call" }>, frame: Frame): Value {
  const receiver = callee.is === "member" ? evaluate(callee.of, frame) : unknown();
  const key = callee.is === "member" ? evaluate(callee.key, frame) : null;
  const target = key ? memberOf(receiver, key, frame) : evaluate(callee, frame);
  const args = argumentsOf(entries, frame);
  frame.moveTo(at);

  if (target.api === "getattr")
    return memberOf(args.positional[0] ?? unknown(), args.positional[1] ?? unknown(), frame);
  if (target.api === "resolve" && target.receive) target.receive(anyOf(args.positional));
  if (target.isClass && !target.closures) return instanceOf(target, args);
  if (target.closures)
    return anyOf(target.closures.map((closure) => closure.call(args, receiver.isClass ? receiver : undefined)));
  if (receiver.closures && /^(?:call|apply)$/.test(textOf(key ?? undefined)))
    return anyOf(
      receiver.closures.map((closure) =>
        closure.call(positional(...args.positional.slice(1).flatMap((value) => value.items ?? value))),
      ),
    );
  const name = target.api ?? `.${textOf(key ?? undefined).slice(0, 100)}`;
  const callOf = (api: string, on: Value, given: Arguments) =>
    callLibrary({ name: api, method: api.slice(api.lastIndexOf(".") + 1), receiver: on, args: given }, frame);
  // As in `map(rmtree, folders)` and `.then(eval)`.
  const [{ api } = unknown()] = args.positional;
  if (api && !api.includes("(") && /(?:^|\.)(?:map|forEach|then|submit|partial|register)$/.test(name))
    args.positional[0] = { ...unknown(), closures: [{ call: (given) => callOf(api, unknown(), given) }] };
  return callOf(name, key ? receiver : madeFrom([target]), args);
}

export function bind(target: Term, value: Value, frame: Frame, isLocal: boolean): void {
  if (target.is === "name") frame.scope[isLocal ? "declare" : "set"](target.name, value);
  else if (target.is === "member") setMember(evaluate(target.of, frame), evaluate(target.key, frame), value, frame);
  else if (target.is === "collection")
    for (const [position, entry] of target.entries.entries()) {
      const key: Value = { ...unknown(), texts: [entry.key ?? `${position}`] };
      bind(entry.value, entry.isSpread ? value : memberOf(value, key, frame), frame, isLocal);
    }
}

function setMember(holder: Value, key: Value, value: Value, { scope }: Frame): void {
  const name = textOf(key);
  if (holder.api === "module" && name === "exports") scope.set("module.exports", value);
  else if (holder.api === "exports" || holder.api === "module.exports") scope.set(name, value);
  else if (!holder.api || holder.api.includes("(")) {
    absorb(holder, madeFrom([value, key]));
    const before = holder.fields?.get(name);
    holder.fields = (holder.fields ?? new Map<string, Value>()).set(name, before ? anyOf([before, value]) : value);
  }
}

function evaluateRedirect(
  { body, input, reads, writes, appends, at }: Extract<Term, { is: "redirect" }>,
  frame: Frame,
): Value {
  const all = (terms: Term[]) => terms.map((each) => evaluate(each, frame));
  const [sources, replaced, extended] = [all(reads), all(writes), all(appends)];
  const given = input ? [evaluate(input, frame)] : [];
  frame.moveTo(at);
  const inputs = [...given, ...sources.map((file) => frame.disk.read(file))];
  const stdin = inputs.length ? anyOf(inputs) : frame.stdin;
  // `$(< file)` has no command.
  const output = body.is === "either" && body.options.length === 0 ? stdin : evaluate(body, frame.with({ stdin }));
  frame.moveTo(at);
  const isShell = body.is === "command" && body.words[0]?.is === "text" && /\b(?:ba|z|da)?sh$/.test(body.words[0].text);
  if (isShell && [...replaced, ...sources].some((file) => /^\/dev\/(?:tcp|udp)\//.test(textOf(file))))
    frame.note({ does: "giveShell" });
  for (const file of replaced) frame.disk.write(file, output);
  for (const file of extended) frame.disk.write(file, output, { isAppended: true });
  return replaced.length + extended.length > 0 ? unknown() : output;
}
