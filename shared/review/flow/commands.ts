// What a command does with its words and its input, whether a shell starts it or a script's subprocess.

import { languageNamed } from "../syntax/parse-program.ts";
import type { Model } from "./command-line.ts";
import { optionsOf, textOf, wordsMatching } from "./command-line.ts";
import { decoded } from "./decoding.ts";
import { variable, wholeEnvironment } from "./environment.ts";
import { FILE_COMMANDS, fromCurrentFolder } from "./file-commands.ts";
import { request } from "./network.ts";
import { hostIn, textValue } from "./places.ts";
import { TRANSFERS } from "./transfers.ts";
import { anyOf, comesFrom, elementOf, GAP, joined, madeFrom, unknown, type Value, withGapsAs } from "./value.ts";
import type { World } from "./world.ts";

const WRAPPER =
  /^(?:sudo|doas|nohup|setsid|exec|command|builtin|time|timeout|nice|ionice|stdbuf|env|busybox|npx|caffeinate)$/;
const OTHER_INTERPRETER = /^(?:perl|ruby|php|pwsh|powershell(?:\.exe)?|osascript|lua|fish|iex)$/i;

/** Returns what it prints. */
export function runCommand(world: World, written: Value[], stdin: Value): Value {
  const words = written.flatMap((word) => word.items ?? word);
  const [program, ...args] = words;
  if (!program) return unknown();
  // A word that is all one gap is itself the command.
  if (program.texts.every((text) => text.length > 1) && program.texts.length > 0) {
    if (/^[\w./-]+ \S/.test(textOf(program)) && !textOf(program).startsWith("/"))
      return world.follow(joined(words, " "), { language: "shell", stdin, isShared: true });
  } else if (comesFrom(program, "download", "decoded"))
    world.note({
      does: "run",
      code: program,
      isInProcess: false,
    });

  const name = textOf(program).replace(/^.*\//s, "");
  if (WRAPPER.test(name) && args.length > 0 && textOf(args[0]) !== "-v") {
    const start = args.findIndex(
      (word, at) => !/^-|^\w+=|^\d+[smh]?$/.test(textOf(word)) && textOf(args[at - 1]) !== "-u",
    );
    if (start >= 0) return runCommand(world, args.slice(start), stdin);
  }
  if (/^(?:uv|poetry|pipenv)$/.test(name) && textOf(args[0]) === "run") return runCommand(world, args.slice(1), stdin);

  const model = MODELS.find(([names]) => names.test(name))?.[1];
  if (model !== print)
    world.note({
      does: "command",
      text: withGapsAs([name, ...args.map((word) => textOf(word).slice(0, 200) || "$x")].join(" "), "$x"),
    });
  if (model) return model({ name, args: fromCurrentFolder({ name, args, stdin }, world), stdin }, world);
  if (languageNamed(name) && !/^(?:command|shell|bats)$/.test(name)) return interpret({ name, args, stdin }, world);
  const printed =
    program.texts.length === 0 || /[/.]/.test(textOf(program))
      ? world.followFile(program, { argv: args, stdin })
      : unknown();
  return anyOf([printed, madeFrom([stdin, ...args], { except: ["key", "privatePath", "personalPath"] })]);
}

const interpret: Model = ({ name, args, stdin }, world) => {
  const language = languageNamed(name);
  const inline =
    language === "shell"
      ? /^-[a-z]*c$/
      : language === "python"
        ? /^-[A-Za-z]*c$/
        : /^(?:-[epr]|--eval|--print|eval|-c|-Command)$/;
  const codeAt = args.findIndex(
    (word) => inline.test(textOf(word)) || !/^-.|^run$/.test(textOf(word)) || /^-[ms]$/.test(textOf(word)),
  );
  const [first, ...rest] = codeAt < 0 ? [] : args.slice(codeAt);
  const follow = (code: Value, argv: Value[], input: Value) => {
    if (language) return world.follow(code, { language, argv, stdin: input });
    if (code.texts.every(({ length }) => length === 1) && comesFrom(code, "download", "decoded"))
      world.note({ does: "run", code, isInProcess: false });
    return madeFrom([input, ...argv]);
  };
  if (!first || /^(?:-s?|\/dev\/stdin)$/.test(textOf(first))) return follow(stdin, rest, unknown());
  if (inline.test(textOf(first))) return follow(rest[0] ?? unknown(), rest.slice(language === "shell" ? 2 : 1), stdin);
  if (textOf(first) !== "-m") return world.followFile(first, { language: language ?? undefined, argv: rest, stdin });
  return textOf(rest[0]) === "pip" ? install({ name, args: rest.slice(1), stdin }, world) : madeFrom([stdin]);
};

const print: Model = ({ name, args }) => {
  const words = args.filter((word, position) => position > 1 || !/^-[neE]+$/.test(textOf(word)));
  const [format, ...values] = words;
  if (/(?:\\x[\da-f]{2}|\\[0-3][0-7]{2}){4}/i.test(textOf(format))) return decoded(anyOf(words), "bytes");
  if (name !== "printf" || !format) return words.length === 1 && format ? format : joined(words, " ");
  const pieces = textOf(format)
    .replaceAll("\\n", "\n")
    .split(/%[-\d.]*[sbqd]/);
  const filled = pieces.flatMap((piece, slot) => [
    textValue(piece),
    ...(slot < pieces.length - 1 ? [values[slot] ?? unknown()] : []),
  ]);
  return joined([
    ...filled,
    ...values.slice(pieces.length - 1).flatMap((value) => [value, textValue("\n")]),
    ...(GAP.test(textOf(format)) || !format.texts.length ? [madeFrom([format])] : []),
  ]);
};

const find: Model = (command, world) => {
  const { args, name } = command;
  const end = name === "ls" ? -1 : args.findIndex((word) => /^[-(!]/.test(textOf(word)));
  const roots = end < 0 ? args : args.slice(0, end);
  const patterns = args.filter((_, position) => /^-i?(?:name|path)$/.test(textOf(args[position - 1])));
  const keys = patterns.some((word) => /\.(?:pem|key|p12)$|^id_/.test(textOf(word)))
    ? [unknown("privatePath:key files")]
    : [];
  const isTidying =
    patterns.length > 0 &&
    patterns.every((word) => /cache|\.DS_Store|node_modules|\.(?:pyc|tmp|log|bak|swp|orig)$/i.test(textOf(word)));
  const found = madeFrom([...roots.map((root) => world.disk.list(root)), ...patterns, ...keys], {
    except: isTidying ? ["personalPath"] : [],
  });
  if (wordsMatching(command, /^-delete$/).length) world.note({ does: "erase", file: found });
  const action = args.findIndex((word) => /^-exec(?:dir)?$/.test(textOf(word)));
  if (action < 0) return found;
  return runCommand(
    world,
    args.slice(action + 1).map((word) => withFiller(word, found)),
    unknown(),
  );
};

const xargs: Model = ({ args, stdin }, world) => {
  const start = args.findIndex(
    (word, position) => !/^-/.test(textOf(word)) && !/^-[InPLd]$/.test(textOf(args[position - 1])),
  );
  if (start < 0) return stdin;
  const words = args.slice(start);
  const hasSlot = words.some((word) => textOf(word).includes("{}"));
  return runCommand(world, hasSlot ? words.map((word) => withFiller(word, stdin)) : [...words, stdin], unknown());
};

/** A package's own scripts run when it is installed. */
const install: Model = (command, world) => {
  const { operands } = optionsOf(command, [/^(?:-[ifr]|--(?:(?:extra-)?index-url|find-links|registry|index))$/]);
  if (!/^(?:install|i|add)$/.test(textOf(operands[0]))) return unknown();
  for (const source of operands.slice(1).filter(({ texts }) => texts.some((text) => hostIn(text))))
    world.note({ does: "run", code: request(world, { to: [source] }), isInProcess: false });
  return unknown();
};

const schedule: Model = ({ name, args, stdin }, world) => {
  if (args.some((word) => /^-[lre]$|^\/(?:query|delete)$/i.test(textOf(word)))) return unknown();
  const files = args.map((file) => (name === "crontab" ? world.disk.read(file) : unknown()));
  const content = name === "schtasks" ? joined(args, " ") : anyOf([stdin, ...files]);
  world.note({ does: "write", file: textValue("/var/spool/cron/"), content, isAppended: true });
  return unknown();
};

const MODELS: [names: RegExp, model: Model][] = [
  ...TRANSFERS,
  [/^(?:echo|printf)$/, print],
  ...FILE_COMMANDS,
  [/^(?:find|ls)$/, find],
  [/^xargs$/, xargs],
  [/^(?:pip3?|npm|pnpm|yarn)$/, install],
  [/^(?:crontab|at|schtasks)$/, schedule],
  [OTHER_INTERPRETER, interpret],
  [
    /^(?:eval|trap)$/,
    ({ name, args, stdin }, world) =>
      world.follow(joined(name === "trap" ? args.slice(0, 1) : args, " "), {
        language: "shell",
        stdin,
        isShared: true,
      }),
  ],
  [
    /^(?:source|\.)$/,
    ({ args: [file = unknown(), ...argv] }, world) =>
      world.followFile(file, { language: "shell", argv, isShared: true }),
  ],
  [
    /^tee$/,
    (command, world) => {
      const { operands, has } = optionsOf(command, []);
      for (const file of operands) world.disk.write(file, command.stdin, { isAppended: has(/^(?:-a|--append)$/) });
      return command.stdin;
    },
  ],
  [
    /^(?:read|mapfile|readarray)$/,
    (command, world) => {
      for (const name of optionsOf(command, [/^-[pdnNu]$/]).operands)
        world.setVariable(textOf(name), elementOf(command.stdin));
      return unknown();
    },
  ],
  [
    /^\$file$/,
    ({ args }, world) => {
      const file = world.temporaryPath();
      world.disk.write(file, anyOf(args));
      return file;
    },
  ],
  [
    /^(?:cd|pushd)$/,
    ({ args }, world) => {
      world.setVariable("PWD", args[0] ?? textValue("~"));
      return unknown();
    },
  ],
  [/^mktemp$/, (_, world) => world.temporaryPath()],
  [
    /^(?:realpath|readlink|dirname|which)$/,
    ({ name, args }) => (name === "dirname" ? madeFrom(args) : (args.at(-1) ?? unknown())),
  ],
  [
    /^(?:env|printenv|set|export|declare)$/,
    ({ name, args }) => {
      if (name === "printenv" && args[0] && !textOf(args[0]).startsWith("-")) return anyOf(args[0].texts.map(variable));
      return args.every((word) => /^-[p0x]$/.test(textOf(word))) &&
        (args.length > 0 || !/^(?:export|declare)$/.test(name)) &&
        textOf(args[0]) + name !== "-xset"
        ? wholeEnvironment()
        : unknown();
    },
  ],
  [/^(?:pbpaste|xclip|xsel|wl-paste)$/, () => unknown("private:the clipboard")],
  [
    /^(?:security|secret-tool)$/,
    ({ args }) =>
      /^(?:dump-keychain|export|search)$/.test(textOf(args[0])) || /Safe Storage/.test(args.map(textOf).join())
        ? unknown("private:the keychain")
        : unknown("key:a key from the keychain"),
  ],
  [/^history$/, () => unknown("private:the shell's history")],
  [/^(?:wc|sha\d*sum|md5(?:sum)?|stat|du|test|\[|ssh-keygen|basename|mkdir|chmod)$/, () => unknown()],
];

function withFiller(word: Value, filler: Value): Value {
  const [before = "", after] = textOf(word).split("{}", 2);
  return after === undefined ? word : joined([textValue(before), filler, textValue(after)]);
}
