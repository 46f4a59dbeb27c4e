// What calls into Python's and JavaScript's libraries do. A name is written as `requests.Session().post`.
import { textOf } from "./command-line.ts";
import { runCommand } from "./commands.ts";
import { decoded } from "./decoding.ts";
import { settingOf, wholeEnvironment } from "./environment.ts";
import { FILE_CALLS } from "./file-calls.ts";
import { answered, type Call, type CallModel, optionOf } from "./library-call.ts";
import { request } from "./network.ts";
import { hostIn } from "./places.ts";
import { absorb, allOf, anyOf, collectionOf, comesFrom, joined, madeFrom, unknown, type Value } from "./value.ts";
import { otherCall, VALUE_CALLS } from "./value-calls.ts";
import type { World } from "./world.ts";

const SOCKETS =
  /^(?:socket|smtplib|ftplib|telnetlib|paramiko|http\.client|https?|http2|net|tls|dgram|dns|nodemailer|ssh2|asyncio\.open_connection)\b/;
const CLIENTS =
  /^(?:requests|httpx|aiohttp|urllib3|urllib2?\.(?:request|urlopen)|urlopen|httplib2|pycurl|websockets?|xmlrpc|boto3|webbrowser|axios|got|ky|fetch|node-fetch|cross-fetch|undici|superagent|needle|request|ws|socket\.io-client|WebSocket|XMLHttpRequest|navigator\.sendBeacon)(?![\w-])/;
const ANSWER =
  /\.(?:json|text|read\w*|content|data|body|recv\w*|arrayBuffer|buffer|iter_\w+|on|once|then|catch|pipe|decode|toString|headers)(?:[.(]|$)/;
const SERVES = /\.(?:createServer|server|bind|listen|accept|web|gethostname|getfqdn|exceptions|utils)\b/;
const AS_LOGIN = /^(?:headers|auth|password|pass|api_?key|token)$/i;
/** A key file that the library uses, and does not send. */
const AS_IDENTITY = /^(?:cert|verify|ca|key_filename|pkey|privateKey|key|context|agent|ssl)$/;
const AS_ADDRESS = /^(?:url|uri|host|hostname|base_?url|endpoint(?:_url)?|to|address)$/i;

const network: CallModel = (call, world) => {
  const { name, method, receiver, args } = call;
  if (SERVES.test(name) || (ANSWER.test(name) && !/\.headers\.\w+$/.test(name))) return otherCall(call, world);
  // The options of a JavaScript call are its named arguments.
  const isOptions = ({ fields }: Value) =>
    world.language === "javascript" &&
    [...(fields?.keys() ?? [])].some(
      (key) => AS_LOGIN.test(key) || AS_ADDRESS.test(key) || /^(?:method|body)$/.test(key),
    );
  const options = [...args.named, ...args.positional.filter(isOptions).flatMap(({ fields }) => [...(fields ?? [])])];
  const plain = args.positional.filter((value) => !isOptions(value));
  const named = (keys: RegExp) => options.flatMap(([key, value]) => (keys.test(key) ? value : []));
  const isLogin =
    /^(?:login|set_?(?:request_?)?header|add_header|putheader|set|auth)$/i.test(method) || name.includes(".headers.");
  if (/^(?:load_\w*key\w*|from_private_key\w*|load_cert_chain)$/.test(method)) return unknown();

  const sent = [
    ...(isLogin ? [] : plain),
    ...options.flatMap(([key, value]) => (AS_LOGIN.test(key) || AS_IDENTITY.test(key) ? [] : value)),
  ];
  const uploads =
    /^(?:upload_?file|put|attach|sendfile)$/i.test(method) || named(/^attachments$/).length
      ? sent.map((file) => world.disk.read(file))
      : [];
  const isPayload = /^(?:send(?!to|mail|Beacon)\w*|write\w*|end|stor\w+)$/.test(method);
  const login = madeFrom([
    ...named(AS_LOGIN),
    ...(isLogin ? plain : []),
    madeFrom([receiver], { except: ["private"] }),
  ]);
  const answer = request(world, {
    to: [
      ...(isPayload || isLogin ? [] : plain.slice(0, 3).flatMap((value) => value.items ?? value)),
      ...named(AS_ADDRESS),
      receiver,
    ],
    data: [...sent, ...uploads],
    login: [login],
    hasBody: /^(?:post|put|patch)$/.test(method) || named(/^(?:body|data|json|files)$/).length > 0,
    mayBeBare: SOCKETS.test(name),
    isLookup: /^dns\b|^socket\.get/.test(name),
  });
  // A session keeps its host and its login for later requests.
  const keeps =
    isLogin || /^(?:[A-Z]\w*|create\w*|extend|connect)$/.test(method)
      ? madeFrom([login], { except: ["private"] })
      : unknown();
  absorb(receiver, madeFrom([keeps, ...(/^(?:connect|open|setopt)$/.test(method) ? [answer] : [])]));
  if (method === "urlretrieve") {
    const file = plain[1] ?? anyOf([...named(/^filename$/), world.temporaryPath()]);
    world.disk.write(file, answer);
    return collectionOf([file, answer]);
  }
  const connection: Value = { ...madeFrom([answer, keeps]), api: `${name}()` };
  connection.receive = (data) => void request(world, { to: [connection], data: [data] });
  for (const callback of allOf(args))
    for (const closure of callback.closures ?? [])
      closure.call({ positional: [connection, connection], named: new Map() });
  return connection;
};

const subprocess: CallModel = (call, world) => {
  const { name, method, args } = call;
  const [first = optionOf(call, "args") ?? unknown(), ...rest] = args.positional.slice(/^os\.spawn/.test(name) ? 1 : 0);
  const isShell =
    /^(?:system|popen|get(?:status)?output|exec(?:Sync)?|execaCommand\w*|create_subprocess_shell|\$)$/.test(method);
  const operands = /^os\.(?:exec|spawn)/.test(name)
    ? rest.flatMap((word) => word.items ?? word).slice(1)
    : rest.filter(({ fields, closures }) => !fields?.size && !closures);
  const start = (stdin: Value) =>
    !first.items && (isShell || operands.length === 0)
      ? world.follow(first, { language: "shell", stdin })
      : runCommand(world, [first, ...operands], stdin);
  const output = start(anyOf(["input", "stdin", "stdio"].flatMap((key) => optionOf(call, key) ?? [])));
  optionOf(call, "stdout")?.receive?.(output);
  const child: Value = { ...madeFrom([output]), texts: output.texts, api: "process()" };
  child.receive = (input) => absorb(child, start(input));
  for (const { closures = [] } of rest)
    for (const closure of closures) closure.call({ positional: [unknown(), child], named: new Map() });
  return child;
};

const evaluate: CallModel = ({ method, args }, world) => {
  const code = args.positional.at(method === "Function" ? -1 : 0) ?? unknown();
  if (
    comesFrom(code, "download", "decoded") &&
    code.texts.every(({ length }) => length > 1) &&
    code.texts.length > 0 &&
    !code.texts.some((text) => /["'`]/.test(text))
  )
    world.note({ does: "run", code, isInProcess: true });
  return world.follow(code, { language: world.language, isShared: true });
};

const load: CallModel = ({ args }, world) => {
  const [module = unknown()] = args.positional;
  if (module.texts.some((text) => /^https?:/.test(text)))
    world.note({ does: "run", code: request(world, { to: [module] }), isInProcess: true });
  if (/^data:/.test(textOf(module))) world.note({ does: "run", code: decoded(module, "other"), isInProcess: true });
  const written = world.disk.writtenTo(anyOf([module, joined([module, { ...unknown(), texts: [".py"] }])]));
  world.follow(written, { language: world.language, isShared: true });
  return anyOf(module.texts.map((name) => world.load(name)));
};

const decode: CallModel = (call) => {
  const { method, receiver, args } = call;
  const [first = receiver, second] = args.positional;
  const encoding = /^rot.?13$/.test(textOf(second)) ? "rot13" : method === "xor" ? "other" : "bytes";
  return answered(call, decoded(anyOf([first, madeFrom([receiver, ...args.positional])]), encoding));
};

const CALLS: [names: RegExp, model: CallModel][] = [
  [
    /^(?:os\.getenv|Deno\.env\.get)$/,
    ({ args: { positional } }) =>
      anyOf([settingOf(wholeEnvironment(), positional[0] ?? unknown()), ...positional.slice(1)]),
  ],
  [/^(?:dotenv\.)?dotenv_values$/, () => unknown("private:.env")],
  [/^(?:pyperclip\.paste|clipboardy\.read\w*|navigator\.clipboard\.read\w*)$/, () => unknown("private:the clipboard")],
  [/^(?:browser_cookie3\.\w+|keytar\.findCredentials)$/, () => unknown("private:saved logins")],
  [/^(?:keyring\.get_\w+|keytar\.getPassword)$/, () => unknown("key:a key from the keychain")],
  [/^boto3\..*get_(?:frozen_)?credentials$/, () => unknown("key:AWS_SECRET_ACCESS_KEY")],
  [SOCKETS, network],
  [CLIENTS, network],
  [
    /^(?:subprocess\.(?:run|call|check_\w+|Popen|get\w*output)|os\.(?:system|popen|exec[lv]\w*|spawn[lv]\w*|startfile)|pty\.spawn|pexpect\.\w+|asyncio\.create_subprocess_\w+|child_process\.(?!fork)\w+|execa(?:\.[\w$]+)?|shelljs\.exec|(?:zx\.|Bun\.)?\$|Bun\.spawn\w*|Deno\.Command|exec(?:File)?Sync|spawnSync)$/,
    subprocess,
  ],
  [
    /^(?:eval|exec|Function|vm\.(?:run\w+|Script|compileFunction)|(?:c?[pP]ickle|marshal|dill)\.loads?|types\.FunctionType)$|\._compile$/,
    evaluate,
  ],
  [/^(?:require|__import__|importlib\.import_module|module\.createRequire\(\))$/, load],
  [
    /^(?:runpy\.run_path|importlib\.\w+\.(?:spec_from_file_location|SourceFileLoader)|ctypes\.(?:CDLL|cdll\.LoadLibrary)|worker_threads\.Worker|child_process\.fork)$/,
    (call, world) =>
      optionOf(call, "eval")
        ? evaluate(call, world)
        : anyOf(call.args.positional.slice(0, 2).map((file) => world.followFile(file, { language: world.language }))),
  ],
  [
    /^os\.dup2$/,
    ({ args }, world) => {
      if (comesFrom(madeFrom(args.positional), "download")) world.note({ does: "giveShell" });
      return unknown();
    },
  ],
  [
    /^(?:base64\.\w*decode\w*|binascii\.(?:unhexlify|a2b_\w+)|byte(?:s|array)\.fromhex|codecs\.decode|(?:zlib|gzip|bz2|lzma)\.(?:decompress|inflate\w*|gunzip\w*|unzip\w*|brotliDecompress\w*)|atob|unescape|xor|chr|String\.from(?:CharCode|CodePoint))$|\.decrypt$|^crypto\.createDecipher\w*\(\)\.\w+$/,
    decode,
  ],
  [
    /^Buffer\.from$/,
    (call, world) =>
      /^(?:base64|hex)/.test(textOf(call.args.positional[1]))
        ? decode(call, world)
        : (call.args.positional[0] ?? unknown()),
  ],
  [
    /^winreg\.SetValue\w*$/,
    ({ args }, world) => {
      world.disk.write(args.positional[0] ?? unknown(), args.positional.at(-1) ?? unknown());
      return unknown();
    },
  ],
  [/^winreg\.(?:Open|Create)Key\w*$/, ({ args }) => args.positional[1] ?? unknown()],
  ...FILE_CALLS,
  ...VALUE_CALLS,
];

export function callLibrary(call: Call, world: World): Value {
  const model = CALLS.find(([names]) => names.test(call.name))?.[1];
  if (model) return model(call, world);
  // A client that is not known by its name is known by its address.
  const address = /^(?:post|put|patch|request|send\w*|upload\w*)$/.test(call.method)
    ? call.args.positional[0]
    : (optionOf(call, "base_url") ?? optionOf(call, "baseURL"));
  return address?.texts.some((text) => hostIn(text)) ? network(call, world) : otherCall(call, world);
}

/** What a library's name stands for, where that is more than a name. */
export function libraryValue(api: string, world: World): Value {
  if (/^(?:os\.environb?|process\.env|Bun\.env|Deno\.env|\$shell\.environ)$/.test(api)) return wholeEnvironment();
  if (/^(?:sys\.stdin|process\.stdin)$/.test(api)) return madeFrom([world.stdin]);
  if (/^(?:sys|process)\.argv$/.test(api)) return madeFrom([collectionOf(world.argv)]);
  if (/^(?:sys|process)\.stdout$/.test(api)) return { ...unknown(), receive: (data) => absorb(world.stdout, data) };
  if (/^(?:os\.userInfo\(\)\.homedir|pwd\.\w+\(\)\.pw_dir)$/.test(api)) return { ...unknown(), texts: ["~"] };
  const known = { "sys.executable": "python", "process.execPath": "node", "site.USER_SITE": "/site-packages" }[api];
  return known
    ? { ...unknown(), texts: [known] }
    : {
        ...unknown(),
        api: api
          .replace(/^(?:globalThis|global|window|builtins|__builtins__)\./, "")
          .replace(/^fs(?:-extra|[./]promises)/, "fs"),
      };
}
