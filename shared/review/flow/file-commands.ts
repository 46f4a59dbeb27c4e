import type { Model } from "./command-line.ts";
import { type Command, optionsOf, textOf, wordsMatching } from "./command-line.ts";
import { decoded } from "./decoding.ts";
import { pathsOf } from "./disk.ts";
import { holdsSettings, settingOf } from "./environment.ts";
import { isPrecious, textValue, withPlaces } from "./places.ts";
import { anyOf, comesFrom, joined, madeFrom, unknown, type Value } from "./value.ts";
import type { World } from "./world.ts";

/** What it prints is made from its input and the files that it names. */
const filter: Model = (command, world) => {
  const { name, args, stdin } = command;
  const { operands, values, has } = optionsOf(command, [/^--?(?:out|output)$/, ...(name === "gpg" ? [/^-o$/] : [])]);
  const hasPattern = /^(?:e?grep|rg|sed|awk|jq|yq|tr)$/.test(name);
  const files = operands.slice(hasPattern ? 1 : 0).map((file) => withoutPrefix(file, /^if=/));
  const input = anyOf([
    stdin,
    ...files.map((file) => world.disk.read(file)),
    madeFrom(args, { except: ["privatePath", "personalPath"] }),
  ]);
  const isDecoding =
    /^(?:base(?:64|32|enc)|xxd|openssl|gpg|gzip|xz)$/.test(name) &&
    has(/^-(?:[a-z]?[dDr][a-z]?|-decode|-decrypt|-decompress)$/);
  const picked = hasPattern && holdsSettings(input) && textOf(operands[0]).match(/\b[A-Z][A-Z0-9]*_[A-Z0-9_]+/g);
  let output = /^(?:cat|head|tail|sort|uniq|e?grep)$/.test(name) ? input : madeFrom([input]);
  if (isDecoding || /^(?:gunzip|zcat|uudecode)$/.test(name)) output = decoded(input, "bytes");
  else if (name === "rev") output = decoded(input, "reversed");
  else if (name === "tr" && /n-za-m/i.test(textOf(operands[1]))) output = decoded(input, "rot13");
  else if (picked) output = settingOf(input, { ...unknown(), texts: picked });

  const isInPlace = name === "sed" && has(/^-i|^--in-place/);
  const named = wordsMatching(command, /^of=/).map((word) => withoutPrefix(word, /^of=/));
  const after = args.filter((_, position) => textOf(args[position - 1]) === "-out");
  for (const file of [...values(/^(?:--output|-o)$/), ...named, ...after]) world.disk.write(file, output);
  if (isInPlace) for (const file of files) world.disk.write(file, operands[0] ?? unknown(), { isAppended: true });
  return output;
};

const archive: Model = (command, world) => {
  const [first = unknown(), ...rest] = command.args;
  const isTar = command.name === "tar";
  // `tar czf` needs no dash.
  const args = isTar && /^[a-zA-Z]+$/.test(textOf(first)) ? [textValue(`-${textOf(first)}`), ...rest] : command.args;
  const { operands, values } = optionsOf({ args }, [isTar ? /^(?:-[fCT]|--(?:file|directory|exclude))$/ : /^-[dPx]$/]);
  const [file, ...members] = isTar
    ? [values(/^(?:-f|--file)$/)[0], ...operands]
    : (operands.slice(command.name.startsWith("7z") ? 1 : 0) as [Value?, ...Value[]]);
  const [folder] = values(/^(?:-[Cd]|--directory)$/);
  const isPiped = !file || textOf(file) === "-";
  if (command.name === "unzip" || (isTar && /^-[a-zA-Z]*x|^--extract/.test(textOf(args[0])))) {
    const content = madeFrom([isPiped ? command.stdin : world.disk.writtenTo(file)]);
    if (folder) world.disk.write(folder, content);
    return content;
  }
  const listed = values(/^-T$/).map(() => command.stdin);
  const paths = members.map((path) =>
    folder ? withPlaces(joined(textOf(path) === "." ? [folder] : [folder, path], "/")) : path,
  );
  const content = madeFrom([...paths, ...listed].map((path) => world.disk.read(path)));
  if (!isPiped) world.disk.write(file, content);
  return isPiped ? content : unknown();
};

const copy: Model = (command, world) => {
  const [target, ...sources] = optionsOf(command, command.name === "install" ? [/^-[mog]$/] : []).operands.toReversed();
  if (target && sources.length) world.disk.write(target, anyOf(sources.map((source) => world.disk.read(source))));
  return unknown();
};

const erase: Model = (command, world) => {
  for (const file of optionsOf(command, [/^-[ns]$/]).operands) world.note({ does: "erase", file });
  return unknown();
};

export const FILE_COMMANDS: [names: RegExp, model: Model][] = [
  [
    /^(?:cat|head|tail|sort|uniq|e?grep|rg|sed|awk|jq|yq|tr|cut|rev|fold|paste|base(?:64|32|enc)|xxd|od|hexdump|strings|openssl|gpg|gzip|gunzip|zcat|xz|bzip2|uu(?:en|de)code|dd|sqlite3|iconv)$/,
    filter,
  ],
  [/^(?:tar|zip|unzip|7za?)$/, archive],
  [/^(?:cp|mv|install|ln|ditto)$/, copy],
  [/^(?:rm|shred|srm|truncate|wipefs|mkfs[.\w]*)$/, erase],
];

/** After `cd ~` or `cd ~/.ssh`, a plain name means something else. */
export function fromCurrentFolder({ name, args }: Command, world: World): Value[] {
  const folder = world.variable("PWD");
  const matters = folder && (pathsOf(folder).some(isPrecious) || comesFrom(folder, "privatePath"));
  if (!matters || !/^(?:rm|shred|find|ls|cat|base64|cp|tar|zip)$/.test(name)) return args;
  const inside = args.map((word, position) => {
    if (name === "tar" && position === 0) return word;
    if (/^\.\/?$/.test(textOf(word))) return folder;
    return /^[\w*]|^\.[\w/]/.test(textOf(word)) && !/^-\w\w/.test(name === "find" ? textOf(args[position - 1]) : "")
      ? withPlaces(joined([folder, word], "/"))
      : word;
  });
  return name === "ls" && args.every((word) => textOf(word).startsWith("-")) ? [folder] : inside;
}

function withoutPrefix(word: Value, prefix: RegExp): Value {
  return prefix.test(textOf(word))
    ? withPlaces({ ...madeFrom([word]), texts: [textOf(word).replace(prefix, "")] })
    : word;
}
