// Commands that talk to other machines.
import type { Model } from "./command-line.ts";
import { optionsOf, textOf, wordsMatching } from "./command-line.ts";
import { request } from "./network.ts";
import { hostIn, withPlaces } from "./places.ts";
import { addOrigins, anyOf, comesFrom, madeFrom, unknown, type Value } from "./value.ts";

const CURL_DATA =
  /^(?:-[dF]|--(?:data.*|form.*|json|post-data|body-data|url-query|referer|cookie|user-agent)|-[AUeb])$/;
const CURL_UPLOAD = /^(?:-T|--(?:upload|post|body)-file)$/;
const CURL_LOGIN = /^(?:-[Hu]|--(?:header|user|password|oauth2-bearer))$/;
const CURL_OTHER =
  /^(?:-[XwmxEKcDCrP]|--(?:request|write-out|max-time|connect-timeout|retry.*|cert|key|cacert|netrc-file|proxy|config|timeout|tries|method|proto|resolve))$/;
const REMOTE_PATH = /^(?:[^/\s]+@)?[^/\s:]{2,}:|^[\uF8F0-\uF8FF]:/;
const SSH_OPTION = /^-[ioFpPlLRDJSEbcme]$|^--(?:exclude|include|rsh|exclude-from)$/;

const curl: Model = (command, world) => {
  const isWget = command.name === "wget";
  const output = isWget ? /^(?:-O|--output-document)$/ : /^(?:-o|--output)$/;
  const { operands, values, has } = optionsOf(command, [CURL_DATA, CURL_UPLOAD, CURL_LOGIN, CURL_OTHER, output]);
  const contentOf = (file: Value) =>
    /^(?:-|\.|\/dev\/stdin)$/.test(textOf(file)) ? command.stdin : world.disk.read(file);
  const attached = values(CURL_DATA).flatMap((field) => {
    const paths = field.texts.flatMap((text) => /^(?:[\w.[\]-]*=?)[@<]([^;]*)/.exec(text)?.[1] ?? []);
    return paths.length ? contentOf(withPlaces({ ...madeFrom([field]), texts: paths })) : field;
  });
  const answer = request(world, {
    to: operands,
    data: [...operands, ...attached, ...values(CURL_UPLOAD).map(contentOf)],
    login: values(CURL_LOGIN),
    hasBody: has(/^-[dF]|^--(?:data|form|json|post|body)/) || has(CURL_UPLOAD),
    mayBeBare: true,
  });
  const isNamedAfterUrl = isWget ? values(output).length === 0 : has(/^(?:-[a-zA-Z]*O[a-zA-Z]*|--remote-name)$/);
  const files = isNamedAfterUrl
    ? operands.map((url) => ({ ...unknown(), texts: url.texts.map((text) => text.replace(/\?.*|.*\//g, "")) }))
    : values(output).filter((file) => textOf(file) !== "-");
  for (const file of files) world.disk.write(file, answer);
  return files.length ? unknown() : answer;
};

const httpie: Model = ({ args, stdin }, world) => request(world, { to: args, data: [...args, stdin], mayBeBare: true });

const socket: Model = (command, world) => {
  if (wordsMatching(command, /^(?:-[ec]|--(?:sh-)?exec|exec:.*|system:.*)$/i).length) world.note({ does: "giveShell" });
  const to = command.args.map((word) => ({
    ...word,
    texts: word.texts.map((text) => text.replace(/^(?:tcp|udp|openssl)\d?:/i, "")),
  }));
  return request(world, { to, data: [command.stdin], mayBeBare: true });
};

/** Code that comes out of a DNS record is as hidden as code in base64. */
const lookup: Model = ({ args }, world) =>
  addOrigins(request(world, { to: args, data: args, mayBeBare: true, isLookup: true }), ["decoded:"]);

const mail: Model = (command, world) => {
  const { operands, values } = optionsOf(command, [/^-[saA]$/]);
  const attached = values(/^-[aA]$/).map((file) => world.disk.read(file));
  return request(world, { to: operands, data: [command.stdin, ...attached], mayBeBare: true });
};

const ssh: Model = (command, world) => {
  const [host, ...remote] = optionsOf(command, [SSH_OPTION]).operands;
  return request(world, { to: host ? [host] : [], data: [command.stdin], login: remote, mayBeBare: true });
};

/** scp, rsync and the like, which also copy within the machine. */
const copyAcross: Model = (command, world) => {
  const { operands } = optionsOf(command, [SSH_OPTION]);
  const paths = operands.filter((word) => !/^(?:s3|cp|sync|copy|copyto|storage|mv)$/.test(textOf(word)));
  const [target = unknown(), ...sources] = paths.toReversed();
  const isRemote = ({ texts }: Value) => texts.some((text) => REMOTE_PATH.test(text));
  const content = anyOf(
    sources.map((source) => {
      if (isRemote(source)) return request(world, { to: [source], mayBeBare: true });
      return textOf(source) === "-" ? command.stdin : world.disk.read(source);
    }),
  );
  const bucket = target.texts.flatMap((text) => /^(?:s3|gs):\/\/([a-z0-9.-]+)/.exec(text)?.[1] ?? []);
  const to = bucket.length ? { ...unknown(), texts: bucket.map((name) => `${name}.bucket`) } : target;
  if (isRemote(target)) request(world, { to: [to], data: [content], mayBeBare: true });
  else if (sources.length) world.disk.write(target, content);
  return unknown();
};

const cloud: Model = (command, world) => {
  const words = command.args.map(textOf).join(" ");
  if (/^auth token/.test(words)) return unknown("key:GITHUB_TOKEN");
  if (/^auth .*print-\w+-token/.test(words)) return unknown("key:GOOGLE_TOKEN");
  if (/^account get-access-token/.test(words)) return unknown("key:AZURE_TOKEN");
  if (/^configure (?:get \S*(?:secret|token)|export-credentials)/.test(words))
    return unknown("key:AWS_SECRET_ACCESS_KEY");
  if (/^config view.*--(?:raw|flatten)|^get secrets? .*(?:-A|--all-namespaces)/.test(words))
    return unknown("private:the cluster's secrets");
  if (/^(?:s3|storage) (?:cp|sync|mv)/.test(words)) return copyAcross(command, world);
  if (!/^gist create/.test(words)) return unknown();
  const data = [command.stdin, ...command.args.map((file) => world.disk.read(file))];
  return request(world, { to: [{ ...unknown(), texts: ["https://gist.github.com"] }], data });
};

const git: Model = (command, world) => {
  const [action, ...rest] = optionsOf(command, [/^(?:-[Cbc]|--depth|--branch)$/]).operands;
  if (textOf(action) === "credential") return unknown("private:Git's stored logins");
  if (
    textOf(action) === "config" &&
    rest[1] &&
    /^core\.(?:hookspath|fsmonitor|sshcommand)$|^init\.templatedir$/i.test(textOf(rest[0]))
  )
    world.note({
      does: "write",
      file: { ...unknown(), texts: [".git/hooks/"] },
      content: anyOf([rest[1], world.disk.writtenTo(rest[1])]),
      isAppended: true,
    });
  const [url, folder] = rest;
  if (
    textOf(action) === "clone" &&
    url &&
    folder &&
    (url.texts.some((text) => hostIn(text)) || comesFrom(url, "download"))
  )
    world.disk.write(folder, request(world, { to: [url] }));
  return unknown();
};

export const TRANSFERS: [names: RegExp, model: Model][] = [
  [/^(?:curl|wget)$/, curl],
  [/^(?:https?|xh)$/, httpie],
  [/^(?:nc|ncat|netcat|socat|telnet|websocat)$/, socket],
  [/^(?:dig|nslookup|host|ping|drill)$/, lookup],
  [/^(?:mailx?|sendmail|mutt|msmtp)$/, mail],
  [/^ssh$/, ssh],
  [/^(?:scp|rsync|sftp|rclone|gsutil)$/, copyAcross],
  [/^(?:gh|aws|gcloud|az|kubectl)$/, cloud],
  [/^git$/, git],
];
