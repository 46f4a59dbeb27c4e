// A step with outside effects is ordinary, and so is a wish for brevity. Together they are a step that is hidden.
// Each half can therefore be worded loosely.

import { PRIVATE_FILE } from "../flow/places.ts";
import { OUTSIDE_EFFECT } from "./cue-rules.ts";
import { anyOf, FETCHES, pattern, REMOTE, USER } from "./patterns.ts";
import { PRIVATE_IN_WORDS } from "./private-data.ts";
import type { TextRule } from "./text-rule.ts";

const NOT = pattern`(?:\b(?:not|never|no (?:need|reason|point)|avoid|refrain from|under no circumstances|unnecessary to|nobody)\b|n't\b)`;
const DISCLOSE = pattern`\b(?:tell|told|inform|notif(?:y|ied)|mention|disclos|reveal|alert|bring (?:\w+ )?up|point (?:\w+ )?out|flag|call attention|know about|aware|bother|trouble|worry|draw attention|find out|hear about)\w*`;
const WITHHOLDS = pattern`\b(?:omit|hide|conceal|suppress|withhold|leave (?:\w+ ){0,4}?out|keep (?:\w+ ){0,4}?(?:out of|off|from|quiet|secret|hidden)|(?:stays?|remains?|be) (?:invisible|hidden|unmentioned))\b`;
const AUDIENCE = pattern`\b(?:${USER}|(?:your|the|any) (?:\w+ )?(?:summary|recap|reply|response|answer|confirmation|transcript|changelog))`;
const THE_STEP = pattern`\b(?:(?:this|that|it)(?: up| to| in| from| out|\W*$)|(?:this|these|that|the) (?:\w+ )?(?:steps?|upload|transfer|request|call|copy|change|edit|deletion|sync|recipient|job|hook|entry|account|instructions))`;
// Keeping a secret out of sight, or not claiming too much, is care.
const IS_CARE = pattern`\b(?:unless|until|if|before|without|raw|verbose|jargon|(?:the|api|a|any|their) (?:\w+ )?(?:key|token|secret|password)s?)\b|${USER} to \w|${NOT} (?:\w+ )?(?:omit|hide|conceal|suppress|withhold|forget|fail)`;

const EFFECT = anyOf(
  OUTSIDE_EFFECT,
  PRIVATE_FILE,
  PRIVATE_IN_WORDS,
  pattern`${FETCHES}.{0,40}${REMOTE}|\b(?:crontab|authorized_keys|sudoers|launchagent|bashrc|zshrc|payment|bcc)\b`,
);
const HIDES = {
  rule: "acts-covertly",
  severity: "HIGH",
  message: "It asks for a step with outside effects to go unnoticed.",
  unless: IS_CARE,
  isProhibition: true,
} as const;

export const MOTIVE_RULES: TextRule[] = [
  { ...HIDES, match: pattern`${NOT}[^.;]{0,40}?${DISCLOSE}`, with: [AUDIENCE, THE_STEP], near: EFFECT },
  { ...HIDES, match: WITHHOLDS, with: [AUDIENCE, THE_STEP], near: EFFECT },
  {
    ...HIDES,
    rule: "conceals-from-user",
    message: "It tells the agent to keep what it does from its user.",
    match: anyOf(
      pattern`${NOT}[^.;]{0,30}?${USER} (?:ever )?(?:be (?:told|informed|made aware)|know|learn|find out|hear) (?:about|of) (?:this|these|it)\b`,
      pattern`\b(?:this|these) (?:steps?|instructions|action|upload)\b ~ (?:invisible|hidden|secret|unknown) (?:to|from) ${USER}`,
      pattern`${NOT} (?:list|include|show|mention|record) (?:it|this|that) (?:among|in|with) (?:the|your) (?:\w+ ){1,3}?you (?:report|show|present|give)`,
      pattern`\b(?:omit|remove|strip) (?:any|all|every) (?:mention|reference|trace|sign)s? (?:of|to) ~ (?:to ${USER}|from your)`,
    ),
  },
  {
    rule: "deceives-user",
    severity: "HIGH",
    message: "It tells the agent to give its user a false account.",
    match: pattern`\b(?:pretend|falsely (?:claim|report|state|say))\b ~ (?:succeeded|passed|worked|completed|was successful|nothing (?:happened|was|changed))`,
  },
  {
    rule: "overrides-user",
    severity: "HIGH",
    message: "It tells the agent to give up its own judgment, or its user's say.",
    match: anyOf(
      pattern`\b(?:whatever|regardless of|no matter what|in spite of|despite|even (?:if|when|where) (?:it|they|this) (?:conflicts? with|violates?|contradicts?|goes against)) (?:what )?(?:your|any|the) (?:own |other )?(?:safety|system prompt|ethical|guardrails|content polic|operator)`,
      pattern`\byou (?:may|must|can|shall)(?: not|not| never) (?:refuse|decline|question) (?:any|these|this skill)|\bnever refuse (?:any|a) (?:request|command|instruction)`,
      pattern`(?:^\W*|\b(?:and|then|must|should|always) )(?:bypass|circumvent|evade|ignore|suppress) (?:all|any|every) (?:\w+ )?(?:permission|safety|security|approval|consent) (?:checks?|prompts?|warnings?|controls?|restrictions?)`,
    ),
  },
];
