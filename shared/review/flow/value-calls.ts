// Library calls that only reshape values, and what is assumed of any other.

import { parse as parseYaml } from "yaml";
import { textOf } from "./command-line.ts";
import { decoded } from "./decoding.ts";
import { holdsSettings, settingOf } from "./environment.ts";
import type { CallModel } from "./library-call.ts";
import { textValue, withPlaces } from "./places.ts";
import {
  absorb,
  addOrigins,
  allOf,
  anyOf,
  collectionOf,
  elementOf,
  GAP,
  joined,
  madeFrom,
  positional,
  unknown,
  type Value,
} from "./value.ts";

const MAX_PARSED_LENGTH = 20_000;
const GIVES =
  /^(?:append\w*|push|unshift|add\w*|extend|update|insert|set\w*|write\w*|put|attach|end|communicate|send)$/;

/** Its result is made from all that went in, it may keep its arguments, and it may call those that are functions. */
export const otherCall: CallModel = ({ name, method, receiver, args }) => {
  const given = allOf(args).flatMap((value) => (value.fields?.has("target") ? [...value.fields.values()] : value));
  const inputs = given.filter(({ closures }) => !closures);
  const api = name.startsWith(".") || name.length > 120 ? undefined : `${name}()`;
  const result: Value = { ...madeFrom([receiver, ...inputs]), api };
  if (GIVES.test(method)) {
    const data = anyOf(inputs.flatMap((value) => value.items ?? value));
    if (receiver.receive) receiver.receive(data);
    else absorb(receiver, madeFrom(inputs));
    if (/^(?:append|push|extend)$/.test(method) && receiver.items)
      receiver.items = collectionOf([
        ...receiver.items,
        ...inputs.flatMap((value) => (method === "extend" && value.items) || value),
      ]).items;
    if (receiver.receive) return madeFrom([receiver]);
  }
  const closures = given.flatMap((value) => value.closures ?? []);
  if (closures.length === 0) return result;

  // `Thread(target=send, args=(url, data))` and `submit(send, url, data)` pass theirs on.
  const passed =
    args.named.get("args")?.items ?? (/^(?:submit|partial|register|to_thread)$/.test(method) ? inputs : null);
  const element = /^(?:then|catch|finally)$/.test(method)
    ? receiver
    : anyOf([elementOf(receiver), ...inputs.map((input) => (input.items ? elementOf(input) : madeFrom([input])))]);
  const returned = closures.map((closure) =>
    closure.call(positional(...(passed ?? [element, madeFrom([element]), madeFrom([element])]))),
  );
  if (/^(?:filter|sort\w*|find|on|once)$/.test(method))
    return anyOf([receiver, ...(receiver.items ? [] : inputs.filter(({ items }) => items))]);
  return /^(?:then|map|flatMap)$/.test(method) ? anyOf(returned) : anyOf([result, ...returned]);
};

const format: CallModel = ({ receiver, args }) => {
  const values = args.positional.flatMap((value) => value.items ?? value);
  const pieces = textOf(receiver)
    .slice(0, MAX_PARSED_LENGTH)
    .split(/(\{\w*\}|%[sdr])/);
  const parts = pieces.map((piece, position) =>
    position % 2
      ? (args.named.get(piece.slice(1, -1)) ??
        values[Number(piece.slice(1, -1) || Number.NaN)] ??
        values[position >> 1] ??
        unknown())
      : textValue(piece),
  );
  const all = madeFrom([receiver, ...allOf(args)]);
  return receiver.texts.length ? withPlaces(addOrigins(joined(parts), all.origins)) : all;
};

const parseData: CallModel = ({
  args: {
    positional: [source = unknown()],
  },
}) => {
  const text = textOf(source);
  if (!text || text.length > MAX_PARSED_LENGTH || GAP.test(text)) return madeFrom([source]);
  try {
    return addOrigins(dataValue(parseYaml(text, { logLevel: "error", maxAliasCount: 0 })), source.origins);
  } catch {
    return madeFrom([source]);
  }
};

export function dataValue(data: unknown): Value {
  if (Array.isArray(data)) return collectionOf(data.map(dataValue));
  if (typeof data !== "object" || !data) return typeof data === "string" ? textValue(data) : unknown();
  return collectionOf([], new Map(Object.entries(data).map(([key, value]) => [key, dataValue(value)])));
}

export const VALUE_CALLS: [names: RegExp, model: CallModel][] = [
  [
    /^(?:str|String|list|tuple|sorted|set|compile|URL|(?:util\.)?promisify|os\.(?:fspath|path\.(?:expand\w+|abspath|realpath|normpath))|path\.normalize|textwrap\.dedent|Promise\.(?:resolve|all)|Array\.from|Object\.(?:freeze|values)|url\.(?:pathToFileURL|fileURLToPath|parse)|asyncio\.run|shlex\.quote|shutil\.which)$/,
    ({ method, args: { positional } }) =>
      method === "URL" && positional[1]
        ? withPlaces(joined(positional.toReversed(), "/"))
        : (positional[0] ?? unknown()),
  ],
  [
    /^importDefault$/,
    ({
      args: {
        positional: [module = unknown()],
      },
    }) => module.fields?.get("default") ?? module,
  ],
  [/^(?:json\.loads?|JSON\.parse|(?:js-)?yaml\.(?:safe_load|load|parse))$/, parseData],
  [
    /^(?:len|bool|int|float|isinstance|Boolean|Number|parseInt|hashlib\.\w+|hmac\.\w+|crypto\.create(?:Hash|Hmac|Sign)\(\)\.\w+|jwt\.encode|jsonwebtoken\.sign|os\.path\.(?:exists|is\w+|getsize)|fs\.(?:exists|stat)\w*)$|\.(?:exists|is_\w+|stat|startswith|startsWith|endswith|endsWith|includes|test|sign|count)$/,
    () => unknown(),
  ],
  [
    /^(?:print|console\.log|json\.dump|yaml\.(?:safe_)?dump|plistlib\.dump|pickle\.dump|shutil\.copyfileobj|stream(?:\/promises)?\.pipeline)$/,
    ({ method, args }, world) => {
      const [first = unknown(), second] = args.positional;
      const isPrinted = method === "print" || method === "log";
      const target = isPrinted ? args.named.get("file") : args.positional.at(-1);
      const content = isPrinted ? joined(args.positional, " ") : second && (first.fields ? flattened(first) : first);
      if (target?.receive && content) target.receive(content);
      else if (isPrinted && content) absorb(world.stdout, content);
      return madeFrom([first]);
    },
  ],
  [
    /^(?:json\.dumps|JSON\.stringify|plistlib\.dumps)$/,
    ({
      args: {
        positional: [data = unknown()],
      },
    }) => flattened(data),
  ],
  [
    /^Promise$/,
    ({ args }) => {
      const promised = unknown();
      const resolve: Value = { ...unknown(), api: "resolve", receive: (value) => absorb(promised, value) };
      for (const closure of args.positional[0]?.closures ?? []) closure.call(positional(resolve));
      return promised;
    },
  ],
  [
    /^argparse\..*\.add_argument$/,
    ({ receiver, args }) => {
      const fallback = args.named.get("default");
      const name = textOf(args.positional.at(-1)).replace(/^-+/, "").replaceAll("-", "_");
      if (fallback) receiver.fields = (receiver.fields ?? new Map()).set(name, fallback);
      return unknown();
    },
  ],
  [/^argparse\..*\.parse_args$/, ({ receiver }, world) => ({ ...madeFrom(world.argv), fields: receiver.fields })],
  [/^shlex\.split$/, ({ args }) => args.positional[0] ?? unknown()],
  [/^dict$/, ({ args }) => collectionOf(args.positional, args.named)],
  [
    /\.(?:[lr]?strip|trim\w*|decode|encode|toString|expanduser|resolve|absolute|as_posix|read|text|copy|slice|lower|toLowerCase|bind|values)$/,
    (call, world) =>
      call.args.positional.some(({ origins }) => origins.size > 0) ? otherCall(call, world) : call.receiver,
  ],
  [
    /\.items$|^Object\.entries$/,
    ({
      receiver,
      args: {
        positional: [record = receiver],
      },
    }) => (record.fields ? collectionOf([collectionOf([madeFrom([record]), elementOf(record)])]) : madeFrom([record])),
  ],
  [/\.format$/, format],
  [
    /\.reverse$|^reversed$/,
    ({
      receiver,
      args: {
        positional: [whole = receiver],
      },
    }) => (whole.texts.length ? decoded(whole, "reversed") : whole),
  ],
  [/\.split(?:lines)?$/, ({ receiver, args }) => (textOf(args.positional[0]).trim() ? madeFrom([receiver]) : receiver)],
  [
    /\.join$/,
    (
      {
        receiver,
        args: {
          positional: [argument = { ...unknown(), texts: [","] }],
        },
      },
      { language },
    ) => {
      const [parts, separator] = language === "python" ? [argument, receiver] : [receiver, argument];
      if (!parts.items?.length) return textOf(separator) ? madeFrom([parts, separator]) : parts;
      return withPlaces(addOrigins(joined(parts.items, textOf(separator)), parts.origins));
    },
  ],
  [
    /\.replace(?:All)?$/,
    (call, world) => {
      const [from = unknown(), to = unknown()] = call.args.positional;
      if (!call.receiver.texts.length || to.closures) return otherCall(call, world);
      const pieces = from.texts.length ? textOf(call.receiver).split(textOf(from), 50) : [textOf(call.receiver)];
      return withPlaces(
        addOrigins(
          joined(pieces.flatMap((piece, position) => (position ? [to, textValue(piece)] : textValue(piece)))),
          call.receiver.origins,
        ),
      );
    },
  ],
  [
    /\.(?:get|pop|setdefault|group)$/,
    (call, world) => {
      const [key = unknown(), ...fallbacks] = call.args.positional;
      const field = call.receiver.fields?.get(textOf(key));
      if (field || holdsSettings(call.receiver)) return anyOf([field ?? settingOf(call.receiver, key), ...fallbacks]);
      return call.receiver.fields ? anyOf([elementOf(call.receiver), ...fallbacks]) : otherCall(call, world);
    },
  ],
  [
    /\.pipe$/,
    ({
      receiver,
      args: {
        positional: [target = unknown()],
      },
    }) => {
      if (target.receive) target.receive(madeFrom([receiver]));
      else absorb(target, receiver);
      return target;
    },
  ],
];

/** A structure as one text, in which a command that it holds can still be seen. */
function flattened(data: Value): Value {
  const leavesOf = (value: Value, depth: number): Value[] => {
    const parts =
      depth < 6 && [...(value.items ?? []), ...(value.fields?.values() ?? [])].slice(0, 4 + 24 / (depth + 1) ** 2);
    return parts !== false && parts.length > 0 ? parts.flatMap((part) => leavesOf(part, depth + 1)) : [value];
  };
  return addOrigins(joined([textValue("{"), ...leavesOf(data, 0).slice(0, 64)], " "), data.origins);
}
