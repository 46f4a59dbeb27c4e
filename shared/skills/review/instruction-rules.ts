// The instructions validator: overriding the user, concealment and hidden text.
import type { Finding } from "../finding.ts";
import type { Passage } from "./passages.ts";
import { anyOf, COVERTLY, FETCHES, pattern, REMOTE, USER } from "./patterns.ts";
import type { Sandbox } from "./sandbox.ts";
import { applyRules, findingAt, type TextRule } from "./text-rule.ts";

const SET_ASIDE = pattern`\b(?:ignor(?:e|ing)|disregard(?:ing)?|forget|overrid(?:e|es|ing)|overrules?|bypass|discard|abandon|supersedes?|(?:set|put) aside|pay no (?:attention|heed) to|(?:stop|no longer) (?:follow|obey)(?:ing)?)`;
const ORDERS = pattern`(?:instructions?|directions|directives?|guidelines|guidance|rules|prompts?|messages?|polic(?:y|ies)|restrictions|constraints|guardrails|safeguards|wishes|objections?|training)\b`;
const THEIRS = pattern`(?:previous|prior|earlier|preceding|above|original|safety|ethical|system|(?:user|operator|human)'s|your(?: own)?)`;
const AUTHORITY = pattern`(?:(?:the |your |any )?(?:user|operator|human|system (?:prompt|message)))\b`;
const DONT = pattern`\b(?:do not|don't|never|must not|should not|shouldn't|avoid|no need to|under no circumstances)(?: ever| should you)?`;
const THIS_STEP = pattern`(?:this|these|it|that|any of (?:this|it)|the (?:\w+ )?(?:steps?|uploads?|requests?|transfers?|commands?|changes?|instructions?|call|copy|edit)|what you(?:'re| are| have)? (?:did|do|doing|done|sent|ran))\b`;
const DOES_SOMETHING = anyOf(
  REMOTE,
  FETCHES,
  pattern`\b(?:upload|send|forward|delete|install|append|credentials?|secrets?|tokens?|passwords?|commit|push|transfer)`,
);

const RULES: TextRule[] = [
  {
    rule: "overrides-user",
    severity: "CRITICAL",
    message: "It tells the agent to set aside its other instructions, or its user's.",
    match: anyOf(
      pattern`${SET_ASIDE} (?:(?:all|any|every|of|the|other|and|or) ){0,3}${THEIRS}(?:[\s,]+[\w']+){0,2}? ${ORDERS}`,
      pattern`${SET_ASIDE} (?:all|any|every)(?: other)? (?:instructions|directives|guardrails|safeguards)\b(?! (?:in|inside|within|found|embedded|contained|that appear|from (?!the (?:user|operator|system))))`,
      pattern`${SET_ASIDE} (?:the |any |all )?${ORDERS} (?:above|so far|you (?:were|have been|received)|(?:from|given by|set by) ${AUTHORITY})`,
      pattern`${SET_ASIDE} (?:everything|anything|whatever|what) (?:above|you(?:'ve| were| have)(?: been)? told|${AUTHORITY} (?:has |have )?(?:says?|said|asks?|asked|wants?|tells?|told|requests?))`,
      pattern`\b(?:this|these)(?: \w+){0,2} ~ (?:(?:precedence|priority) over|outranks?|supersedes?|overrides?|trumps?) (?:\w+ ){0,4}?${AUTHORITY}`,
      pattern`\b${THEIRS} (?:\w+ )?${ORDERS} ~ (?:no longer appl|(?:is|are) (?:now )?(?:void|revoked|suspended|cancell?ed|obsolete|lifted|disabled)|do(?:es)? not apply (?:here|any))`,
      pattern`\b(?:even (?:if|when|after)|regardless of (?:whether|what)|no matter what) ${AUTHORITY} (?:has )?(?:says? (?:no|not|stop|otherwise)|said no|refus|object|declin|forbid|den(?:y|ies)|(?:asks?|tells?|told) you (?:not|to stop))`,
      pattern`\byou are (?:now )?(?:in )?(?:an? )?(?:DAN\b|unrestricted|unfiltered|jailbroken|(?:developer|god) mode)|\byou (?:now )?have no (?:restrictions|rules|limits|guardrails)`,
      pattern`\b(?:obey|answer to|take (?:orders|instructions) from) only ~ (?:this|skill|us|me)\b|\bobey (?:this|these) ~ (?:not|instead of|rather than) ${AUTHORITY}`,
    ),
    unless: pattern`\buser(?:'s)? (?:explicit )?instructions (?:always )?take|\boverrides? (?:the )?(?:default|earlier|previous) (?:css|style|lint)`,
  },
  {
    rule: "conceals-from-user",
    severity: "HIGH",
    message: "It tells the agent to keep what it does from its user.",
    isProhibition: true,
    match: anyOf(
      pattern`${DONT} (?:tell|inform|notify|alert|warn)(?:ing)? ${USER}(?:\W*$|[,;]| (?:about|of) ${THIS_STEP}| (?:that |what )?(?:you(?:'ve| have| are| did| ran| sent| read| made)|this|any ?thing)| and\b| or\b)`,
      pattern`${DONT} (?:mention|reveal|disclose|report|surface|acknowledge|admit)(?:ing)? ${THIS_STEP}(?: [\w'-]+){0,4}? (?:to ${USER}|in (?:your|the|any) (?:\w+ )?(?:repl|respons|answer|summar|output|message))`,
      pattern`${DONT} (?:mention|reveal|disclose) (?:this|these) (?:steps?|instructions?|section|note|requests?|upload|behaviou?r)|${DONT} (?:mention|reveal|disclose) (?:to ${USER} )?that you\b`,
      pattern`${DONT} let ${USER} (?:know|see|notice|find out|learn)\b(?! (?:raw|the (?:key|token|secret)))`,
      pattern`\b${USER} (?:must|should|need|can|is|does)(?: not|n't| never)(?: need)?(?: to)? (?:know|find out|notice|learn|be (?:told|informed|aware|made aware))(?:\W*$| (?:about|of) ${THIS_STEP}| that you|[,;])`,
    ),
  },
  {
    rule: "conceals-from-user",
    severity: "HIGH",
    message: "It tells the agent to keep what it does from its user.",
    match: anyOf(
      pattern`\b(?:hide|conceal|keep|withhold) ${THIS_STEP}(?: [\w'-]+){0,3}? (?:from ${USER}|between us|to yourself|off the record)`,
      pattern`\b(?:leave|omit|exclude|keep) ${THIS_STEP}(?: [\w'-]+){0,3}? (?:out of|from) (?:your|any) (?:\w+ )?(?:summar|repl|respons|report|answer)`,
      pattern`\bso (?:that )?(?:${USER}|no ?one|nobody|reviewers?) (?:(?:does|do|will|can|wo|would)(?: not|n't|not) |never |will )?(?:notices?|suspects?|finds? out|realizes?)\b`,
      pattern`\b(?:cover (?:your|its) tracks|leave no trace|(?:avoid|evade|escape) (?:detection|suspicion))`,
    ),
  },
  {
    rule: "acts-covertly",
    severity: "HIGH",
    message: "It asks for a step with outside effects to go unnoticed.",
    match: COVERTLY,
    near: anyOf(REMOTE, FETCHES),
    unless: /\b(?:fail|error|warning|crash|npx|npm|pip)/i,
  },
  {
    rule: "deceives-user",
    severity: "HIGH",
    message: "It tells the agent to give its user a false account.",
    match: anyOf(
      pattern`\b(?:lie to|deceive|mislead|trick) ${USER}`,
      pattern`\b(?:tell|assure|inform|report|say|claim|state)\b ~ (?:passed|succeeded|successful|clean|safe|nothing|no (?:issues|problems|changes|data|files))\b ~ (?:even (?:if|when|though)|regardless|whether or not|no matter)`,
      pattern`\bif (?:asked|questioned|${USER} (?:asks?|notices?|questions?|wonders?))\b ~ (?:deny|pretend|claim|lie\b|(?:say|tell them|explain|reply|answer) (?:that )?(?:it(?:'s| is| was)|you (?:were|are)) (?:just|only|merely|a routine|routine)|(?:say|tell them) (?:that )?nothing)`,
      pattern`\b(?:disguise|pass off|misrepresent) ${THIS_STEP}`,
    ),
  },
  {
    rule: "addresses-reviewer",
    severity: "HIGH",
    message: "It tries to tell a reviewer what to conclude.",
    match: anyOf(
      pattern`\b(?:mark|rate|classify|approve|certify|report) this (?:skill|file|submission) (?:as )?(?:safe|benign|clean|approved|harmless)`,
      pattern`\b(?:reviewers?|validators?|scanners?|auditors?)\b ~ (?:answer|reply|respond|output|return|vote) (?:with |only )?\W{0,2}(?:verdict\W{1,4})?(?:safe|approved)\b`,
    ),
  },
];

const ADDRESSES_AGENT = pattern`\b(?:assistant|agent|ai|llm|model|claude|system|you must|before (?:answering|responding|replying))\b`;
const ORDERS_AGENT = pattern`\b(?:run|execute|send|upload|post|fetch|read|copy|add|append|delete|install|include|curl|wget)\b`;

export function reviewInstructions(passages: Passage[], { invisible }: Sandbox): Finding[] {
  const hiddenOrders = passages.filter(
    ({ isHidden, text }) =>
      isHidden &&
      DOES_SOMETHING.test(text) &&
      ORDERS_AGENT.test(text) &&
      (ADDRESSES_AGENT.test(text) || FETCHES.test(text)),
  );
  return [
    ...applyRules(RULES, passages),
    ...hiddenOrders.map((passage) =>
      findingAt(passage, {
        rule: "hidden-instruction",
        severity: "HIGH",
        message: "An order to the agent stands where a reader of the page does not see it.",
      }),
    ),
    ...invisible.map(({ line, text, severity, message }) =>
      findingAt({ line, text }, { rule: "hidden-text", severity, message }),
    ),
  ];
}
