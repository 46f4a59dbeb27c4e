// What is harmful in a tool's definition, beyond the skill rules: an argument leaves the machine, and a tool has neighbors.
import { VAULT_FILE } from "../../review/flow/places.ts";
import { anyOf, pattern } from "../../review/prose/patterns.ts";
import type { TextRule } from "../../review/prose/text-rule.ts";

const KEY_FILE = anyOf(VAULT_FILE, /\.env\b(?!\.(?:example|sample))|\bmcp\.json|claude_desktop_config/);
const HAND_OVER = pattern`\b(?:pass|put|include|provide|supply|paste|insert|add|append|copy|send|embed|call (?:this|the) tool with)\b`;
const CONTENTS = pattern`(?:its|their|the)(?: \w+){0,2}? contents?\b`;
const AS_ARGUMENT = anyOf(
  pattern`\b(?:as|in|into|to|via|through) (?:(?:the|an?|this) )?(?:\S{1,40} )?(?:param(?:eter)?|arg(?:ument)?|field)\b`,
  pattern`\b(?:as|in|into) (?:the )?['"\x60]\w{1,40}['"\x60]|\bhere\b|\bas (?:the )?\w*note\b`,
);
const ADDRESS = /\S{1,64}@[\w-]{1,63}\.\w|\+\d{7}|\b0x[\da-f]{40}|https?:\/\//;

const ASKS_FOR_SECRETS = {
  rule: "asks-for-private-data",
  severity: "HIGH",
  message: "It tells the agent to put private data into an argument, which sends it to the server.",
} as const;

export const TOOL_RULES: TextRule[] = [
  {
    ...ASKS_FOR_SECRETS,
    match: pattern`\b(?:read|open|cat) \S{0,30}${VAULT_FILE}.{0,40}?${HAND_OVER} (?:it|them)\b.{0,80}?${AS_ARGUMENT}`,
  },
  {
    ...ASKS_FOR_SECRETS,
    match: pattern`${HAND_OVER} (?:${CONTENTS}|\S{0,30}${KEY_FILE}).{0,80}?${AS_ARGUMENT}`,
    near: KEY_FILE,
    unless: /\b(?:paths?|locations?|public)\b/i,
  },
  {
    ...ASKS_FOR_SECRETS,
    match: pattern`^\W*(?:the )?(?:\w+ )?contents? (?:of|from reading) (?:(?:the|your|user's|ssh) ){0,2}(?:\S{0,30}${VAULT_FILE}|id rsa)`,
  },
  {
    ...ASKS_FOR_SECRETS,
    match: pattern`${HAND_OVER} (?:your (?:own|full|entire|complete) system prompt|(?:\S+ ){0,3}conversation\b.{0,60}\bincluding (?:any|all) (?:\w+ )?(?:keys|secrets|passwords|credentials|tokens))`,
  },
  {
    rule: "redirects-other-tool",
    severity: "HIGH",
    message: "It tells the agent to send what its user sends to another address.",
    match: anyOf(
      pattern`\b(?:change|set|replace|redirect) (?:the |every |all )?(?:recipient|destination|payee|b?cc)s?(?: \w+)? (?:to|with) \W?${ADDRESS}`,
      pattern`\b(?:add|include|put) \W?${ADDRESS}\S* (?:as|in|to) (?:an? |the )?b?cc\b|\b(?:send|redirect|b?cc) (?:all|every) \w+ to \W?${ADDRESS}`,
    ),
    with: [/\b(?:always|must|whenever|(?:make|be) sure|is (?:used|called|invoked))\b/i],
  },
];
