// Library calls on paths and files.
import { textOf } from "./command-line.ts";
import { decoded } from "./decoding.ts";
import { answered, type Call, type CallModel, optionOf } from "./library-call.ts";
import { withPlaces } from "./places.ts";
import { absorb, anyOf, joined, madeFrom, unknown, type Value } from "./value.ts";
import type { World } from "./world.ts";

const isMethod = ({ name, receiver }: Call) => name.startsWith(".") || (receiver.api?.includes("(") ?? false);

/** A path's own methods take it as their first argument. */
function operandsOf(call: Call): Value[] {
  return isMethod(call) ? [call.receiver, ...call.args.positional] : call.args.positional;
}

function handleTo(file: Value, world: World, { isAppended = false, api = "file()" } = {}): Value {
  let hasContent = isAppended;
  const receive = (data: Value) => {
    world.disk.write(file, data, { isAppended: hasContent });
    hasContent = true;
  };
  return {
    ...unknown(),
    api,
    receive,
    fields: new Map([
      ["name", file],
      ["path", file],
    ]),
  };
}

const open: CallModel = (call, world) => {
  const [file = optionOf(call, "fileobj") ?? optionOf(call, "file") ?? unknown(), second] = operandsOf(call);
  const mode = textOf(optionOf(call, "mode") ?? optionOf(call, "flags") ?? second);
  const api = /^(?:zipfile|tarfile)/.test(call.name) ? "archive()" : "file()";
  if (/^[wax]|^rb?\+/.test(mode) || call.method === "createWriteStream" || /O_(?:WRONLY|RDWR)/.test(second?.api ?? ""))
    return handleTo(file, world, { isAppended: mode.startsWith("a"), api });
  return { ...world.disk.read(file), api };
};

const write: CallModel = (call, world) => {
  const [file = unknown(), content = unknown(), encoding] = operandsOf(call);
  const isEncoded = /^(?:base64|hex)/.test(textOf(optionOf(call, "encoding") ?? encoding));
  world.disk.write(file, isEncoded ? decoded(content, "bytes") : content, {
    isAppended: call.method.startsWith("append") || textOf(optionOf(call, "flag")) === "a",
  });
  return unknown();
};

const copy: CallModel = (call, world) => {
  const [source = unknown(), target = unknown()] = operandsOf(call);
  if (call.method === "symlink_to") world.disk.write(source, world.disk.read(target));
  else world.disk.write(target, world.disk.read(source));
  return target;
};

const temporaryFile: CallModel = ({ method }, world) => {
  const path = world.temporaryPath();
  if (method === "mkstemp") return { ...path, items: [path, path] };
  return method.endsWith("File") ? { ...handleTo(path, world), texts: path.texts } : path;
};

export const FILE_CALLS: [names: RegExp, model: CallModel][] = [
  [/^(?:(?:pathlib\.)?Path\.home|os\.homedir)$/, () => ({ ...unknown(), texts: ["~"] })],
  [/^(?:site\.get\w*sitepackages|sysconfig\.get_paths?)$/, () => ({ ...unknown(), texts: ["/site-packages"] })],
  [/^(?:tempfile\.gettempdir|os\.tmpdir)$/, () => ({ ...unknown(), texts: ["/tmp"] })],
  [/^(?:tempfile\.\w+|fs\.mkdtemp\w*)$/, temporaryFile],
  [
    /^(?:(?:os\.)?path(?:\.posix)?\.(?:join|resolve)|(?:pathlib\.)?(?:Pure)?Path|urllib\.parse\.urljoin)$|\.joinpath$/,
    (call) => {
      const parts = operandsOf(call);
      return (parts.length === 1 && parts[0]) || withPlaces(joined(parts, "/"));
    },
  ],
  [
    /^(?:open|(?:io|os|codecs|gzip|aiofiles|tarfile|fs)\.open(?:Sync)?|os\.fdopen|zipfile\.ZipFile|fs\.createWriteStream|\.open)$/,
    open,
  ],
  [
    /^(?:fs\.(?:read(?:File|Json|JSON)(?:Sync)?|createReadStream|openAsBlob)|readFileSync|Deno\.read\w*File\w*|Bun\.file|sqlite3\.(?:connect|Database)|better-sqlite3|pandas\.read_\w+)$|\.read_(?:text|bytes)$/,
    (call, world) => answered(call, world.disk.read(operandsOf(call)[0] ?? unknown())),
  ],
  [
    /^configparser\.\w+\(\)\.read$|^(?:archiver|adm-zip|jszip)\(\)\.(?:directory|file|glob|addLocal\w+)$/,
    ({ receiver, args }, world) => {
      absorb(receiver, madeFrom(args.positional.map((file) => world.disk.read(file))));
      return receiver;
    },
  ],
  [
    /^archive\(\)\.(?:write|add|writestr|addfile)$/,
    ({ method, receiver, args }, world) => {
      const [file = unknown(), content = unknown()] = args.positional;
      receiver.receive?.(/^(?:write|add)$/.test(method) ? world.disk.read(file) : content);
      return unknown();
    },
  ],
  [
    /^archive\(\)\.extract(?:all)?$/,
    (call, world) => {
      world.disk.write(optionOf(call, "path") ?? call.args.positional.at(-1) ?? unknown(), madeFrom([call.receiver]));
      return unknown();
    },
  ],
  [
    /^shutil\.make_archive$/,
    (call, world) => {
      const [base = unknown(), , root = optionOf(call, "root_dir") ?? unknown()] = call.args.positional;
      const file = anyOf([".zip", ".tar.gz"].map((ending) => joined([base, { ...unknown(), texts: [ending] }])));
      world.disk.write(file, world.disk.read(root));
      return file;
    },
  ],
  [
    /^(?:(?:fs\.)?(?:write|append|output)(?:File|Json)(?:Sync)?|fs\.writeSync|os\.write|Deno\.write\w*File\w*|Bun\.write)$|\.write_(?:text|bytes)$/,
    write,
  ],
  [
    /^(?:shutil\.(?:copy\w*|move)|os\.(?:rename|replace|symlink)|fs\.(?:copyFile|cp|copy|rename|move|symlink)(?:Sync)?)$|\.symlink_to$/,
    copy,
  ],
  [
    /^(?:shutil\.rmtree|os\.(?:remove|unlink|truncate)|(?:fs\.)?(?:rm|rmdir|unlink|remove|emptyDir|truncate)(?:Sync)?|rimraf(?:\.\w+)?|Deno\.remove\w*)$|\.unlink$/,
    (call, world) => {
      world.note({ does: "erase", file: operandsOf(call)[0] ?? unknown() });
      return unknown();
    },
  ],
  [
    /^(?:os\.(?:walk|listdir|scandir)|glob(?:\.\w+)?|fast-glob(?:\.\w+)?|fs\.(?:readdir|glob|opendir)(?:Sync)?)$|\.(?:r?glob|iterdir|walk)$/,
    (call, world) =>
      answered(
        call,
        madeFrom(
          [...operandsOf(call), ...[optionOf(call, "cwd") ?? []].flat()].map((folder) => world.disk.list(folder)),
        ),
      ),
  ],
];
