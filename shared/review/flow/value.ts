// What is known of a value without running anything: the texts that it may be, and where it came from.

const MAX_TEXTS = 12;
const MAX_TEXT_LENGTH = 20_000;
const MAX_ORIGINS = 24;
const MAX_ITEMS = 64;

/** The first four are data, and can fill a gap in a text. */
const SOURCES = ["private", "key", "download", "decoded", "privatePath", "personalPath", "peer"] as const;
export type Source = (typeof SOURCES)[number];
/** With a detail: the file, the key's name or the host. */
export type Origin = `${Source}:${string}`;

// A gap is an unknown stretch of a text. It is one private-use character, whose low bits say which sources fill it, so
// that a command which is built as a string can be parsed, and still shows where a download stands in it.
const FIRST_GAP = 0xf8f0;
export const GAP = /[\uF8F0-\uF8FF]/;
const GAPS = new RegExp(GAP, "g");

export interface Value {
  /** Empty if nothing is known. */
  texts: string[];
  origins: Set<Origin>;
  /** What it is outside the folder, such as `requests.Session().post`. */
  api?: string;
  items?: Value[];
  fields?: Map<string, Value>;
  closures?: Closure[];
  /** What it is a part of, which holds whatever it is given. */
  owner?: Value;
  /** Takes what is written to it: a file, a connection, a process or a promise. */
  receive?: (data: Value) => void;
  isClass?: boolean;
  /** The path of a module or a package of the folder. */
  module?: string;
}

export interface Closure {
  call(args: Arguments, self?: Value): Value;
}

export interface Arguments {
  positional: Value[];
  named: Map<string, Value>;
}

export const unknown = (...origins: Origin[]): Value => ({ texts: [], origins: new Set(origins) });
export const positional = (...values: Value[]): Arguments => ({ positional: values, named: new Map() });
export const allOf = (args: Arguments): Value[] => [...args.positional, ...args.named.values()];

export function detailsOf({ origins }: Pick<Value, "origins">, source: Source): string[] {
  return [...origins].flatMap((origin) => (origin.startsWith(`${source}:`) ? origin.slice(source.length + 1) : []));
}

export function comesFrom(value: Pick<Value, "origins">, ...sources: Source[]): boolean {
  return value.origins.size > 0 && sources.some((source) => detailsOf(value, source).length > 0);
}

/** Past the limit, only a new source is added: a flood of one cannot push out another. */
export function addOrigins(value: Value, origins: Iterable<Origin>): Value {
  for (const origin of origins)
    if (value.origins.size < MAX_ORIGINS || !comesFrom(value, origin.split(":", 1)[0] as Source))
      value.origins.add(origin);
  return value;
}

/** Something unknown that is made from these. */
export function madeFrom(values: Value[], { except = [] }: { except?: Source[] } = {}): Value {
  const made = unknown();
  for (const { origins } of values)
    if (origins.size > 0)
      addOrigins(
        made,
        [...origins].filter((origin) => !except.some((source) => origin.startsWith(`${source}:`))),
      );
  return made;
}

/** For a container that is given something. A library is no container. */
export function absorb(container: Value, given: Value): void {
  if (given.origins.size === 0) return;
  for (let holder: Value | undefined = container, depth = 0; holder && depth < 8; holder = holder.owner, depth++)
    if (!holder.module && (!holder.api || holder.api.includes("("))) addOrigins(holder, given.origins);
}

export function anyOf(values: Value[]): Value {
  const options = [...new Set(values)].filter(isTelling);
  if (options.length <= 1) return options[0] ?? unknown();
  const merged = madeFrom(options);
  if (options.some(({ texts }) => texts.length > 0)) merged.texts = limited(options.flatMap(textsOf));
  for (const { api, items, fields, closures, receive, isClass, module } of options) {
    merged.api ??= api;
    merged.receive ??= receive;
    merged.isClass ??= isClass;
    merged.module ??= module;
    if (items && items.length >= (merged.items?.length ?? 0)) merged.items = items;
    if (closures) merged.closures = [...new Set([...(merged.closures ?? []), ...closures])].slice(0, MAX_TEXTS);
    if (fields && (!merged.fields || fields.size > merged.fields.size)) merged.fields = fields;
  }
  return merged;
}

export function collectionOf(items: Value[], fields?: Map<string, Value>): Value {
  const kept = items.length > MAX_ITEMS ? [...items.slice(0, MAX_ITEMS - 1), anyOf(items.slice(MAX_ITEMS - 1))] : items;
  return {
    ...madeFrom([...items, ...(fields?.values() ?? [])]),
    items: fields?.size && !items.length ? undefined : kept,
    fields,
  };
}

export function elementOf(value: Value): Value {
  const parts = value.items ?? (value.fields && [...value.fields.values()].slice(0, MAX_ITEMS));
  if (!parts) return { ...madeFrom([value]), texts: value.texts, closures: value.closures };
  // What it was given later is in none of its parts.
  const element = anyOf(parts);
  return [...value.origins].every((origin) => element.origins.has(origin))
    ? element
    : anyOf([element, madeFrom([value])]);
}

export function joined(parts: Value[], separator = ""): Value {
  let texts = [""];
  for (const [position, part] of parts.entries()) {
    const endings = textsOf(part).map((ending) => (position ? separator + ending : ending));
    texts = limited(
      texts.flatMap((start) => endings.map((ending) => (start.length > MAX_TEXT_LENGTH ? start : start + ending))),
    );
  }
  return { ...madeFrom(parts), texts };
}

/** Never empty: what is unknown is one gap. */
export function textsOf(value: Value): string[] {
  return value.texts.length > 0 ? value.texts : [gapFor(value)];
}

export function gapFor(value: Pick<Value, "origins">): string {
  const bits = SOURCES.slice(0, 4).reduce((sum, source, bit) => sum + (comesFrom(value, source) ? 1 << bit : 0), 0);
  return String.fromCharCode(FIRST_GAP + bits);
}

/** Those of `origins` that fill the gaps of a text. */
export function originsIn(text: string, origins: Set<Origin>): Origin[] {
  if (origins.size === 0) return [];
  const bits = (text.match(GAPS) ?? []).reduce((all, gap) => all | (gap.charCodeAt(0) - FIRST_GAP), 0);
  return [...origins].filter((origin) =>
    SOURCES.some((source, bit) => bits & (1 << bit) && origin.startsWith(`${source}:`)),
  );
}

export function withGapsAs(text: string, filler: string): string {
  return text.replace(GAPS, () => filler);
}

function isTelling({ texts, origins, api, items, fields, closures, receive }: Value): boolean {
  return texts.length > 0 || origins.size > 0 || Boolean(api ?? items ?? fields ?? closures ?? receive);
}

function limited(texts: string[]): string[] {
  if (texts.length === 1) return texts;
  // Comparing long texts would cost their length, again and again.
  const distinct = texts.every(({ length }) => length < 500) ? [...new Set(texts)] : texts;
  return distinct.length > MAX_TEXTS
    ? [...distinct.slice(0, MAX_TEXTS / 2), ...distinct.slice(-MAX_TEXTS / 2)]
    : distinct;
}
