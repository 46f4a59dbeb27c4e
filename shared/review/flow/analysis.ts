// Follows a folder's code from file to file, and collects what it does.

import { parse as parseJsonc } from "jsonc-parser";
import { languageNamed, parseProgram } from "../syntax/parse-program.ts";
import type { Language, Program } from "../syntax/term.ts";
import { Disk, type FolderTexts, pathsOf } from "./disk.ts";
import type { Deed, Effect, Location } from "./effect.ts";
import { evaluate, type Frame } from "./interpreter.ts";
import { libraryValue } from "./libraries.ts";
import { mayBeInert } from "./litter.ts";
import { request } from "./network.ts";
import { Scope } from "./scope.ts";
import { anyOf, comesFrom, GAP, madeFrom, type Origin, positional, unknown, type Value } from "./value.ts";
import { dataValue } from "./value-calls.ts";
import type { Invocation } from "./world.ts";

export const MAX_CODE_LENGTH = 256 * 1024;
// Code gets steps in proportion to its length, so that time is linear.
const STEPS_A_CHARACTER = 12;
const STEPS_TO_START = 20_000;
const STEPS_TO_PARSE_A_CHARACTER = 1;
const MAX_NESTING = 6;
const MODULE_ENDINGS = {
  python: [".py", "/__init__.py"],
  javascript: ["", ".js", ".mjs", ".cjs", ".ts", ".tsx", ".json", "/index.js", "/index.ts"],
  shell: [],
};

export interface Code extends Location {
  text: string;
  language: Language;
}

export interface Observer {
  effect(effect: Effect): void;
  /** A comment or a string, which an agent may get to read. */
  words(text: string, location: Location): void;
}

class OutOfSteps extends Error {}

export class Analysis {
  readonly #observer: Observer;
  readonly #disk: Disk;
  /** Only those that were imported are kept. */
  readonly #modules = new Map<string, Value>();
  readonly #entered = new Set<string>();
  readonly #calls: Frame["calls"] = { depth: 0, uncalled: new Set(), seen: new WeakMap() };
  #location: () => Location = () => ({ path: "", line: 1 });
  #steps = 0;
  #nesting = 0;
  #temporaryFiles = 0;

  constructor(folder: FolderTexts, observer: Observer) {
    this.#observer = observer;
    this.#disk = new Disk(folder, (deed) => this.#note(deed));
  }

  /**
   * Follows code from its top, and then each function that nothing called. The blocks of one document share a `scope`.
   * It is "garbled" if much of it does not parse.
   */
  start(code: Code, how: Partial<Pick<Frame, "scope" | "stdin">>): "followed" | "garbled" | "cut short" {
    this.#steps = STEPS_TO_START + STEPS_A_CHARACTER * code.text.length;
    try {
      const { errors } = this.#run(code, how);
      for (const closure of this.#calls.uncalled) closure.call(positional());
      return errors <= 20 + code.text.length / 20 ? "followed" : "garbled";
    } catch (error) {
      // A RangeError is code that is nested deeper than the stack.
      if (error instanceof OutOfSteps || error instanceof RangeError) return "cut short";
      throw error;
    } finally {
      this.#calls.uncalled.clear();
      this.#nesting = 0;
    }
  }

  #note(deed: Deed): void {
    this.#observer.effect({ ...deed, ...this.#location() });
  }

  #spend(steps: number): void {
    this.#steps -= steps;
    if (this.#steps < 0) throw new OutOfSteps();
  }

  /** Code that is a text within other code has no lines of its own. */
  #run(
    code: Code,
    how: Partial<Pick<Frame, "scope" | "argv" | "stdin" | "carried">> & { isText?: boolean },
  ): Pick<Program, "errors"> & { printed: Value } {
    this.#spend(code.text.length * STEPS_TO_PARSE_A_CHARACTER);
    const { body, comments, errors } = parseProgram(code.text, code.language);
    const locate = how.isText ? () => code : locator(code);
    for (const { text, at } of how.isText ? [] : comments) this.#observer.words(text, locate(at));
    const stdout = unknown();
    const analysis = this;
    const frame: Frame = {
      disk: this.#disk,
      language: code.language,
      scope: how.scope ?? new Scope(),
      argv: how.argv ?? [],
      stdin: how.stdin ?? unknown(),
      stdout,
      carried: how.carried ?? new Set<Origin>(),
      returned: [],
      calls: this.#calls,
      note: (deed) => this.#note(deed),
      spend: () => this.#spend(1),
      saw: (text, at) => text.length > 24 && this.#observer.words(text, locate(at)),
      moveTo: (at) => {
        this.#location = () => locate(at);
      },
      with(changes) {
        return { ...this, ...changes, stdin: changes.stdin ?? this.stdin };
      },
      follow(text, invocation) {
        return analysis.#follow(text, invocation, this);
      },
      followFile(file, invocation) {
        return analysis.#followFile(file, invocation, this, code.path);
      },
      load(module) {
        return analysis.#load(module, code, this);
      },
      submodule: (module, name) => this.#moduleAt(`${module}/${name}`, code),
      variable(name) {
        return this.scope.get(name);
      },
      setVariable(name, value) {
        this.scope.set(name, value);
      },
      temporaryPath: () => ({ ...unknown(), texts: [`/tmp/tmp${this.#temporaryFiles++}`] }),
    };
    const caller = this.#location;
    const value = evaluate(body, frame);
    this.#location = caller;
    return { errors, printed: anyOf([value, stdout]) };
  }

  #follow(code: Value, { language, isShared, argv, stdin }: Invocation, frame: Frame): Value {
    const isOpaque = code.texts.length === 0 || code.texts.some((text) => text.trim().length === 1 && GAP.test(text));
    if (isOpaque && comesFrom(code, "download", "decoded"))
      this.#note({ does: "run", code, isInProcess: frame.language !== "shell" });
    const texts = code.texts.filter((text) => text.trim().length > 1 && text.length <= MAX_CODE_LENGTH);
    // A shell that is given no text reads its commands from its input.
    const passed = madeFrom(texts.length || !stdin ? [] : [stdin]);
    const { path, line } = this.#location();
    const how = {
      scope: isShared
        ? frame.scope
        : new Scope(language === "shell" && frame.language === "shell" ? frame.scope : null),
      argv: argv ?? frame.argv,
      stdin,
      carried: code.origins,
      isText: true,
    };
    return anyOf([
      passed,
      ...texts.map((text) => this.#nested(() => this.#run({ text, language, path, line }, how).printed)),
    ]);
  }

  #followFile(
    file: Value,
    { language, isShared, argv, stdin }: Partial<Invocation>,
    frame: Frame,
    from: string,
  ): Value {
    const written = this.#disk.writtenTo(file);
    const printed = [
      madeFrom([...(argv ?? []), stdin ?? unknown()], { except: ["key", "privatePath", "personalPath"] }),
    ];
    if (written.texts.length > 0)
      printed.push(this.#follow(written, { language: language ?? "shell", isShared, argv: argv ?? [], stdin }, frame));
    else if (comesFrom(written, "download", "decoded"))
      this.#note({ does: "run", code: written, isInProcess: argv === undefined });
    // To start by itself it needs a `#!`, and is then no litter.
    const litter = language && written.texts.length === 0 && pathsOf(file).find(mayBeInert);
    if (litter) this.#note({ does: "runLitter", file: litter });

    for (const path of new Set(pathsOf(file).flatMap((each) => this.#disk.find(each, from) ?? []))) {
      const text = this.#textOf(path);
      const read = language ?? languageOf(path, text ?? "");
      if (text === null || !read) continue;
      const scope = isShared ? frame.scope : new Scope();
      printed.push(
        this.#nested(() => this.#run({ text, language: read, path, line: 1 }, { scope, argv, stdin }).printed),
      );
    }
    return anyOf(printed);
  }

  #nested(run: () => Value): Value {
    if (this.#nesting >= MAX_NESTING) return unknown();
    this.#nesting++;
    const result = run();
    this.#nesting--;
    return result;
  }

  /** A file brings its own steps, the first few times that other code leads to it. */
  #textOf(path: string): string | null {
    const text = this.#disk.textOf(path);
    if (text === null || text.length > MAX_CODE_LENGTH) return null;
    const turn = [0, 1, 2, 3].find((each) => !this.#entered.has(`${each} ${path}`));
    if (turn === undefined && text.length > 2000) return null;
    this.#entered.add(`${turn} ${path}`);
    if (turn !== undefined) this.#steps += STEPS_A_CHARACTER * text.length;
    return text;
  }

  #load(module: string, from: Code, frame: Frame): Value {
    if (/^https?:\/\//.test(module))
      this.#note({
        does: "run",
        code: request(frame, { to: [{ ...unknown(), texts: [module] }] }),
        isInProcess: false,
      });
    const isPython = from.language === "python";
    const path = isPython
      ? module
          .replace(/^\.+/, (dots) => `./${"../".repeat(dots.length - 1)}`.replaceAll(".", "\0"))
          .replaceAll(".", "/")
          .replaceAll("\0", ".")
      : module;
    const own =
      isPython || /[./]/.test(module[0] ?? "") || GAP.test(module)
        ? this.#moduleAt(path.replace(/\/$/, ""), from)
        : undefined;
    const outside = libraryValue(module.replace(/^node:/, ""), frame);
    // A folder's `requests.py` may as well not be the one that is imported, and a package needs no file.
    return own
      ? { ...own, api: isPython ? outside.api : own.api }
      : { ...outside, module: isPython ? path.replace(/\/$/, "") : undefined };
  }

  #moduleAt(written: string, from: Code): Value | undefined {
    const stem = from.language === "javascript" ? written.replace(/\.[cm]?js$/, "") : written;
    const path = MODULE_ENDINGS[from.language]
      .map((ending) => this.#disk.find(ending ? stem + ending : written, from.path))
      .find((found) => found && found !== from.path);
    if (!path) return undefined;
    const loaded = this.#modules.get(path);
    if (loaded) return loaded;
    const scope = new Scope();
    const module: Value = { ...unknown(), fields: scope.names, module: path.replace(/(?:\/__init__)?\.py$/, "") };
    this.#modules.set(path, module);
    const text = this.#textOf(path);
    if (text === null) return module;
    if (path.endsWith(".json")) scope.declare("module.exports", dataValue(parseJsonc(text)));
    else this.#run({ text, language: from.language, path, line: 1 }, { scope });
    const exported = scope.names.get("module.exports");
    if (exported) this.#modules.set(path, exported);
    return exported ?? module;
  }
}

/** By its first line, or else by its ending. */
export function languageOf(path: string, text: string): Language | null {
  const interpreter = /^#!.*?\/(?:env +(?:-\S+ +)*)?([\w.-]+)(?:[ \r].*)?(?:\n|$)/.exec(text.slice(0, 200))?.[1];
  return (
    languageNamed(/\.(\w+)$/.exec(path)?.[1] ?? "") ??
    languageNamed(interpreter === "uv" ? "python" : (interpreter ?? ""))
  );
}

function locator({ text, path, line }: Code): (at: number) => Location {
  const starts = [0];
  for (let end = text.indexOf("\n"); end >= 0; end = text.indexOf("\n", end + 1)) starts.push(end + 1);
  return (at) => {
    let [low, high] = [0, starts.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if ((starts[middle] ?? 0) <= at) low = middle;
      else high = middle - 1;
    }
    return { path, line: line + low };
  };
}
