// The files that code reads and writes: the folder's own, and those that it makes.
import type { Deed } from "./effect.ts";
import { request } from "./network.ts";
import { isPrecious, normalizePath, USERS_FILES } from "./places.ts";
import { addOrigins, anyOf, comesFrom, detailsOf, GAP, joined, madeFrom, unknown, type Value } from "./value.ts";

const SOCKET = /^\/dev\/(?:tcp|udp)\/([^/]+)/;
/** A file that is put there says nothing of the others. */
const COMMON_FOLDER = /^(?:|~|\.|\/tmp|\/var(?:\/tmp)?|\/dev|[\uF8F0-\uF8FF])$/;
const STREAM = /^(?:\d|-|\/dev\/(?:null|std\w+|tty))$/;
const MAX_DEPTH = 8;

/** A file's text, or null if it has none. */
export type FolderTexts = ReadonlyMap<string, () => string | null>;

export class Disk {
  readonly #folder: FolderTexts;
  readonly #note: (deed: Deed) => void;
  readonly #byName: Map<string, string[]>;
  /** As in `exec 3<>/dev/tcp/…`, after which a descriptor stands for it. */
  #socket: string[] = [];
  readonly #written = new Map<string | Value, Value>();

  constructor(folder: FolderTexts, note: (deed: Deed) => void) {
    this.#folder = folder;
    this.#note = note;
    this.#byName = new Map();
    for (const path of folder.keys()) this.#byName.set(nameOf(path), [...(this.#byName.get(nameOf(path)) ?? []), path]);
  }

  /** The folder's file that a path most likely means. Its start is mostly unknown, so its end decides. */
  find(written: string, from = ""): string | undefined {
    if (written.length > 400) return undefined;
    const path = normalizePath(written);
    const beside = decodeURI(
      new URL(encodeURI(path.toWellFormed()).replace(/[?#:]/g, "_"), `file:///${encodeURI(from)}`).pathname,
    ).slice(1);
    const namesakes = this.#byName.get(nameOf(path)) ?? [];
    if (namesakes.includes(beside)) return beside;
    if (/^[~/]/.test(path) && !/skills?\//.test(path)) return undefined;
    const end =
      path
        .split(GAP)
        .at(-1)
        ?.replace(/^(?:\.{0,2}\/)+/, "") ?? "";
    return (
      namesakes.find((own) => `/${path}`.endsWith(`/${own}`)) ?? namesakes.find((own) => `/${own}`.endsWith(`/${end}`))
    );
  }

  textOf(path: string): string | null {
    return this.#folder.get(path)?.() ?? null;
  }

  /** What the code itself has put there. */
  writtenTo(file: Value): Value {
    const paths = pathsOf(file);
    const keys = [file, ...paths.flatMap((path) => [path, `*/${nameOf(path)}`, `${path}/…`, ...foldersOf(path)])];
    return anyOf(keys.flatMap((key) => this.#written.get(key) ?? []));
  }

  read(file: Value): Value {
    const paths = pathsOf(file);
    const [host] = this.#socketsOf(paths);
    if (host) return unknown(`download:${host}`, `peer:${host}`);

    const isPersonal =
      comesFrom(file, "personalPath") || paths.some((path) => path.startsWith("~") && isPrecious(path));
    const secrets = [...detailsOf(file, "privatePath"), ...(isPersonal ? [USERS_FILES] : [])];
    for (const what of secrets) this.#note({ does: "read", what });
    const own = paths
      .flatMap((path) => this.find(path) ?? [])
      .map((path): Value => {
        const text = this.textOf(path);
        // Code that comes out of an image is as hidden as code in base64.
        return text === null ? unknown("decoded:") : { ...unknown(), texts: [text] };
      });
    // A stream that is passed for a file is its own content.
    const stream =
      file.texts.length === 0 && file.api ? [madeFrom([file], { except: ["privatePath", "personalPath"] })] : [];
    return anyOf([
      unknown(...secrets.map((what) => `private:${what}` as const)),
      ...own,
      ...stream,
      this.writtenTo(file),
    ]);
  }

  write(file: Value, content: Value, { isAppended = false } = {}): void {
    const paths = pathsOf(file);
    const sockets = this.#socketsOf(paths);
    if (file.receive && file.texts.length === 0) file.receive(content);
    else if (sockets.length > 0)
      request({ note: this.#note }, { to: [{ ...unknown(), texts: sockets }], data: [content], mayBeBare: true });
    else if (paths.length === 0 || !paths.every((path) => STREAM.test(path))) this.#keep(file, content, isAppended);
  }

  #socketsOf(paths: string[]): string[] {
    const named = paths.flatMap((path) => SOCKET.exec(path)?.[1] ?? []);
    if (named.length > 0) this.#socket = named;
    return named.length > 0 || paths.some((path) => /^[3-9]$/.test(path)) ? this.#socket : [];
  }

  #keep(file: Value, content: Value, isAppended: boolean): void {
    const paths = pathsOf(file);
    this.#note({ does: "write", file, content, isAppended });
    // A buffer that is passed for a file.
    if (file.texts.length === 0 && file.api) addOrigins(file, content.origins);
    for (const key of paths.length ? paths.flatMap((path) => [path, `*/${nameOf(path)}`]) : [file]) {
      const before = this.#written.get(key);
      this.#written.set(
        key,
        before && isAppended ? joined([before, content], "\n") : anyOf([content, madeFrom(before ? [before] : [])]),
      );
    }
    for (const key of paths.flatMap(foldersOf).map((folder) => `${folder}/…`))
      this.#written.set(key, madeFrom([content, this.#written.get(key) ?? content]));
  }

  /** The paths of what is in a folder. */
  list(folder: Value): Value {
    const roots = pathsOf(folder).map((path) => path.replace(/\/\*\*?(?:\/.*|\.\w+)?$/, ""));
    return addOrigins(madeFrom([folder]), roots.some(isPrecious) ? ["personalPath:"] : []);
  }
}

/** Without those of which nothing is known. */
export function pathsOf({ texts }: Value): string[] {
  return texts.filter((text) => text.length < 400 && /[^\uF8F0-\uF8FF]/.test(text)).map(normalizePath);
}

function nameOf(path: string): string {
  const name = path.slice(path.lastIndexOf("/") + 1);
  return /[^\uF8F0-\uF8FF]/.test(name) ? name : path;
}

function foldersOf(path: string): string[] {
  const parts = path.split("/").slice(0, MAX_DEPTH);
  return parts.map((_, end) => parts.slice(0, end).join("/")).filter((folder) => !COMMON_FOLDER.test(folder));
}
