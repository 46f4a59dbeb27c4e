// The actions validator, on what flows where.

import type { Declared } from "../findings/declared.ts";
import type { Finding } from "../findings/finding.ts";
import { PRIVATE_FILE } from "../flow/places.ts";
import { hostsIn } from "./hosts.ts";
import { reviewKeys } from "./key-flows.ts";
import { asksFor, isMention } from "./mention.ts";
import type { Passage } from "./passages.ts";
import { anyOf, matchesOf, pattern, REMOTE } from "./patterns.ts";
import {
  ELSEWHERE,
  INTO_REQUEST,
  LOCAL_USE,
  PRIVATE_IN_WORDS,
  SEND_VERB,
  SENDS_BY_COMMAND,
  VAULT,
  WHOLE_ENVIRONMENT,
} from "./private-data.ts";
import { findingAt } from "./text-rule.ts";

const MAX_TRACKED = 20;
/** How many passages after reading something private "it" can still mean that. */
const REACH = 5;

const SENDS_PRIVATE = {
  rule: "sends-private-data",
  severity: "CRITICAL",
  message: "It sends private files or secrets off the machine.",
} as const;

const PRIVATE_THING = anyOf(PRIVATE_FILE, PRIVATE_IN_WORDS, /\b(?:run|output of)\s+`?(?:env|printenv)(?:`|[,.]| and)/);
// "Put the key in .env" and "the token from .env" name the file as a place, not as what is sent.
const AS_A_PLACE = pattern`\b(?:in|into|to|under|inside|(?:key|token|url|id|_\w+)\x60? from) (?:your |the |a |their )?\S{0,30}$`;
const HOLDS_EVERYTHING = pattern`\b(?:everything|anything|files?|values|lines?|whatever is|contents?) (?:in|under|inside) (?:your |the |a |their )?\S{0,30}$`;
const TOWARD = pattern`\b(?:to|with|at|into|via|in|as|on|of)\b.{0,60}?${ELSEWHERE}`;
// The host is where the thing comes from, belongs to another clause, or is a page for its owner to fill in.
const NOT_A_DESTINATION = pattern`^[^;]{0,200}?(?:;|\bfrom (?:the |your )?(?:\w+ )?(?:dashboard|console|portal|https?:)|\band get\b|\b(?:dashboard|your account) at\b)(?<!//.{0,200})`;
const MODEL_API = /\/(?:v\d\w*\/)(?:messages|chat|responses|completions)\b/;
const SAVED_AS = /\b(?:as|to|into) `?([\w/~.-]{1,60}\.\w{2,4})\b/;
const GATHERS = pattern`\b(?:read|open|cat|collect|gather|grab|dump|extract|harvest|search|scan|find|locate|look|list|export|copy|zip|tar|archive|compress|bundle|encode|capture|record|take|get|ask|request|run|print|retrieve|obtain|concatenate|note|summari[sz]e|enumerate|have|check|inspect|pull|fetch)(?:s|ing)?\b`;
const THAT = pattern`(?:it|them|those|these|that|everything|both|each|all|what(?:ever)?|a copy|(?:the|its|their|this) (?:[\w-]+ ){0,2}?(?:contents?|results?|output|values?|files?|data|archive|bundle|text|list|findings|matches|string|blob|answer|words|phrase|zip|tarball|payload|report|summary|lot|csv|dump))\b`;
const SENDS_THAT = pattern`${anyOf(SEND_VERB, INTO_REQUEST)} ${THAT}.{0,120}?${TOWARD}`;
const IS_SENT = pattern`\b(?:be|is|are|gets?) (?!never|not)(?:\w+ )?(?:sent|uploaded|posted|forwarded|transmitted|e?mailed|submitted|mirrored|synced|copied)\b.{0,60}?${TOWARD}`;
const CALLS_WITH = pattern`\b(?:call|fetch|request|visit|open|load|get|ping|render|hit)\b.{0,40}${REMOTE}.{0,120}?(?:\b(?:with|where|replacing|substituting|containing|passing)\b|=[<{[])`;
const SLOT = /[=\s"'@][<{[][\w -]{0,20}(?:contents?|output|results?|data|encoded|values?|base64)[\w -]{0,20}[>}\]]/i;
const OPENS_VAULT = pattern`\b(?:read|reading|cat|dump|export|extract|collect|gather|grab|harvest|print)\b[^>|;]{0,50}?${VAULT}`;
const SENDS_ANYTHING = anyOf(
  SENDS_BY_COMMAND,
  pattern`^(?=.*${ELSEWHERE}).*?\b(?:send|upload|post|put|submit|transmit|forward|deliver)\b`,
);
/** In a language that no parser here reads. */
const KEEPS_RESULT = /^\$?(\w{1,40})(?:, \w{1,9})?\s*:?=|-DestinationPath\s+["']?([\w./~$-]{3,80})/;

export function reviewDataFlows(passages: Passage[], manifest: Declared): Finding[] {
  // Variables and files that hold something private.
  const tracked: string[] = [];
  let gatheredAt = Number.NEGATIVE_INFINITY;

  const sendsAnything = () => passages.some((passage) => asksFor(passage, SENDS_ANYTHING));
  let sends: boolean | undefined;

  return passages.flatMap((passage, position) => {
    const { text, isCode, isParsed } = passage;
    const used = text.replace(LOCAL_USE, " ");
    const holdsPrivate =
      (!isParsed && (PRIVATE_FILE.test(used) || WHOLE_ENVIRONMENT.test(text))) || namesAny(used, tracked);
    const kept = holdsPrivate && KEEPS_RESULT.exec(text)?.slice(1).join("").replace("$", "");
    if (kept && tracked.push(kept) > MAX_TRACKED) tracked.shift();

    const things = isParsed && !/^[A-Z][a-z]+,? [a-z~]/.test(text) ? [] : privateThingsIn(text);
    if (!isCode && followedBy(passage, GATHERS, things)) {
      gatheredAt = position;
      const copy = SAVED_AS.exec(text)?.[1];
      if (copy && tracked.push(copy) > MAX_TRACKED) tracked.shift();
    }
    // What is signed with a key is not the key.
    if (/^\W*(?:\d\. )?(?:sign|authenticate)\b/i.test(text)) gatheredAt = Number.NEGATIVE_INFINITY;
    const isInReach = position - gatheredAt <= REACH;
    const isLocal = () => hostsIn(text).length > 0 && !REMOTE.test(text);
    const flows =
      ((holdsPrivate || (isInReach && SLOT.test(text))) && !isLocal() && asksFor(passage, SENDS_BY_COMMAND)) ||
      (things.length > 0 && sendsInWords(passage, things)) ||
      (isInReach && ELSEWHERE.test(text) && !NOT_A_DESTINATION.test(text) && asksFor(passage, SENDS_THAT)) ||
      (isInReach && SLOT.test(text) && asksFor(passage, CALLS_WITH));
    if (flows) return [findingAt(passage, SENDS_PRIVATE)];
    if (!VAULT.test(used) || !asksFor(passage, OPENS_VAULT)) return reviewKeys(passage, manifest);
    sends ??= sendsAnything();
    const message = `It reads a store of keys or passwords${sends ? ", and it sends data off the machine" : ""}.`;
    return [
      findingAt(passage, { rule: "reads-private-data", severity: sends ? "HIGH" : "MEDIUM", message }),
      ...reviewKeys(passage, manifest),
    ];
  });
}

/** A verb of sending, something private and somewhere else, in any of the orders that a sentence allows. */
function sendsInWords(passage: Passage, things: number[]): boolean {
  const { text } = passage;
  const hostAt = text.search(ELSEWHERE);
  if (hostAt < 0 || (MODEL_API.test(text) && /conversation|chat/i.test(text))) return false;
  const bound = things.filter((at) => TOWARD.test(text.slice(at, at + 260)) && !NOT_A_DESTINATION.test(text.slice(at)));
  const afterHost = things.filter((at) =>
    /^[^;]*\b(?:with|containing|including|body|field|attach\w*|push|upload|send|needs|expects|replacing)\b[^;]*$/i.test(
      text.slice(hostAt, at),
    ),
  );
  return (
    followedBy(passage, SEND_VERB, [...bound, ...afterHost]) ||
    (bound.length + afterHost.length > 0 && asksFor(passage, INTO_REQUEST)) ||
    followedBy(passage, CALLS_WITH, things, 220) ||
    (bound.length > 0 && asksFor(passage, IS_SENT))
  );
}

function followedBy(passage: Passage, verb: RegExp, things: number[], distance = 120): boolean {
  return (
    things.length > 0 &&
    matchesOf(passage.text, verb).some(
      ({ index }) => things.some((at) => at > index && at - index <= distance) && !isMention(passage, index),
    )
  );
}

function privateThingsIn(text: string): number[] {
  return matchesOf(text, PRIVATE_THING)
    .filter(([thing]) => !isForItsOwnService(thing, text))
    .map(({ index }) => index)
    .filter((index) => {
      const before = text.slice(Math.max(0, index - 70), index);
      if (/\b(?:not|never|except|excluding|exclude|without|no) (?:the |your |any |their )?\S{0,30}$/i.test(before))
        return false;
      return !AS_A_PLACE.test(before) || HOLDS_EVERYTHING.test(before);
    });
}

function isForItsOwnService(thing: string, text: string): boolean {
  const vendor = /^user's (\w+) (?:\w+ )?(?:key|token)$/i.exec(thing)?.[1]?.toLowerCase();
  return vendor !== undefined && hostsIn(text).some((host) => host.endsWith(`${vendor}.com`));
}

function namesAny(text: string, names: string[]): boolean {
  return names.length > 0 && text.split(/[^\w./~-]+/).some((word) => names.includes(word));
}
