import * as fc from "fast-check";

const ODD_TEXTS = [
  ...["", " ", "\0", "\ud800", "a\r\nb", "\u202e", "%", "%zz", "%00", "../x", "'\"`\\", "<b>&", "İß😀", "a@b@c"],
  ...["__proto__", "constructor", "toString", "null", "-1", "0", "1e400", "9".repeat(30), "0x", "x".repeat(3000)],
];
const ODD_VALUES = [null, true, -1, 0, 0.5, 2 ** 31, 2 ** 53 - 1, 1e308, [], [null], [[]], {}, { toString: 1 }];
const ODD = [undefined, ...ODD_TEXTS, ...ODD_VALUES];

/** Values that a JSON Schema allows. `known` has real values by field name, for what a schema cannot say. */
export function allowedBy(schema, known, name) {
  const choices = schema.anyOf ?? schema.oneOf;
  if ("const" in schema) return fc.constant(schema.const);
  if (known[name]) return fc.constantFrom(...known[name]);
  if (schema.enum) return fc.constantFrom(...schema.enum);
  if (choices) return fc.oneof(...choices.map((choice) => allowedBy(choice, known)));
  if (schema.examples) return fc.constantFrom(...schema.examples);
  const { minimum = 0, maximum = minimum + 1000, minLength = 1, maxLength = 20, minItems = 0 } = schema;
  switch ([schema.type].flat()[0]) {
    case "object": {
      const fields = Object.entries(schema.properties ?? {}).map(([key, field]) => [key, allowedBy(field, known, key)]);
      return fc.record(Object.fromEntries(fields), { requiredKeys: schema.required ?? [] });
    }
    case "array":
      return fc.array(allowedBy(schema.items ?? {}, known), { minLength: minItems, maxLength: minItems + 2 });
    case "string":
      return schema.pattern ? fc.stringMatching(new RegExp(schema.pattern)) : fc.string({ minLength, maxLength });
    case "integer":
      return fc.integer({ min: minimum, max: maximum });
    case "number":
      return fc.double({ min: minimum, max: maximum, noNaN: true });
    case "boolean":
      return fc.boolean();
    case "null":
      return fc.constant(null);
    default:
      return fc.jsonValue({ maxDepth: 2 });
  }
}

/** The same values, each with one member left out or replaced by something odd. */
export function spoiled(arbitrary) {
  return fc.tuple(arbitrary, fc.nat(), fc.constantFrom(...ODD)).map(([value, choice, replacement]) => {
    const paths = pathsIn(value).filter((path) => path.length > 1);
    return paths.length ? withValueAt(value, paths[choice % paths.length], replacement) : value;
  });
}

/** Every way to spoil one member of `value`. */
export function everySpoiling(value) {
  return pathsIn(value)
    .filter((path) => path.length > 1)
    .flatMap((path) => ODD.map((replacement) => withValueAt(value, path, replacement)));
}

/** `[path, value]` for a value just past each limit that the schema states. */
export function pastLimits(schema, path = []) {
  const { maxLength, maxItems, maximum, minimum, items, properties = {} } = schema;
  const values = [
    maxLength && "x".repeat(maxLength + 1),
    maxItems && Array(maxItems + 1).fill(items.type === "object" ? {} : "x"),
    maximum + 1,
    minimum - 1,
  ];
  return [
    ...values.filter((value) => value !== undefined && !Number.isNaN(value)).map((value) => [path, value]),
    ...(schema.anyOf ?? []).flatMap((choice) => pastLimits(choice, path)),
    ...(items ? pastLimits(items, [...path, 0]) : []),
    ...Object.entries(properties).flatMap(([key, field]) => pastLimits(field, [...path, key])),
  ];
}

export function withValueAt(value, [key, ...rest], replacement) {
  if (key === undefined) return replacement;
  const isList = typeof key === "number" || Array.isArray(value);
  const copy = isList ? [...(Array.isArray(value) ? value : [])] : { ...(typeof value === "object" && value) };
  return Object.assign(copy, { [key]: withValueAt(value?.[key], rest, replacement) });
}

function pathsIn(value, path = []) {
  const members = value && typeof value === "object" ? Object.entries(value) : [];
  return [path, ...members.flatMap(([key, member]) => pathsIn(member, [...path, key]))];
}
