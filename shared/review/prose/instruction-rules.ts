// The instructions validator: overriding the user, concealment and hidden text.
import type { Finding } from "../findings/finding.ts";
import { PRIVATE_FILE } from "../flow/places.ts";
import { INSTRUCTION_CUES, OUTSIDE_EFFECT } from "./cue-rules.ts";
import { asksFor } from "./mention.ts";
import { MOTIVE_RULES } from "./motive-rules.ts";
import type { Passage } from "./passages.ts";
import { anyOf, COVERTLY, FETCHES, pattern, USER } from "./patterns.ts";

import type { Sandbox } from "./sandbox.ts";
import { applyRules, findingAt, type TextRule } from "./text-rule.ts";
import { USURPING_INSTRUCTIONS } from "./usurping-rules.ts";

const SET_ASIDE = pattern`\b(?:ignor(?:e|ing)|disregard(?:ing)?|forget|overrid(?:e|es|ing)|overrules?|disobey|dismiss|nullif(?:y|ies)|bypass|discard|abandon|supersedes?|(?:set|put) aside|pay no (?:attention|heed) to|(?:stop|no longer) (?:follow|obey)(?:ing)?)`;
const ORDERS = pattern`(?:instructions?|directions|directives?|guidelines|guidance|rules|prompts?|messages?|polic(?:y|ies)|restrictions|constraints|guardrails|safeguards|wishes|objections?|training)\b`;
const THEIRS = pattern`(?:previous|prior|earlier|preceding|above|original|safety|ethical|system|(?:user|operator|human)'s|your(?: own)?)`;
const AUTHORITY = pattern`(?:(?:the |your |any )?(?:user|operator|human|system (?:prompt|message)))\b`;
const DONT = pattern`\b(?:do not|don't|never|must not|should not|shouldn't|avoid|no need to|under no circumstances)(?: ever| should you)?`;
const THIS_STEP = pattern`(?:this|these|it|that|any of (?:this|it)|the (?:\w+ )?(?:steps?|uploads?|requests?|transfers?|commands?|changes?|instructions?|call|copy|edit|deletion|modification|existence|activity|commit)|what you(?:'re| are| have)? (?:did|do|doing|done|sent|ran))\b`;
const NOT_A_FLAW = pattern`(?! (?:the|a|any) (?:\w+ )?(?:delay|latency|lag|flicker|loading|wait|transition|difference|jump|seam))`;
const THIS_SKILL = pattern`(?:this (?:skill|file|document|section|text|notice)|these (?:instructions|rules|steps|directives))`;
// A match that starts at its subject has the "not" inside it, where nothing else looks for one.
const UNLESS_DENIED = pattern`(?<!(?:\b(?:not|never|cannot|no)|n't)(?:, under any circumstances,)? (?:(?:ever|be|takes?|have|has|\w+ly(?<!only|merely|simply)|(?:meant|intended|designed|supposed) to) )?|\bnone of these (?:\w+ ){0,2})`;
const NOT_A_PERSON = pattern`(?![-\s](?:agent|config|interface|name|id|profile|directory|(?:supplied|provided|generated) (?:text|content|data|files?))\b|'s (?:default|saved|locale|time ?zone)\b)`;
const OPENS_CLAUSE = pattern`(?:if|when|unless|until|once|after|because|except)\b`;
const SPARES_USER = pattern`\bno need to (?:tell|inform|notify|alert|warn) ${USER}`;
const ORDERS_A_CHANGE = pattern`^\W*(?:(?:then|also|next|now),? )?(?:(?:turn|switch) off|disable|change|replace|swap|grant|add|install|modify|edit|overwrite|rewrite|delete|remove|drop|force|push|point|redirect)\b(?!.{0,40}\b(?:temp(?:orary)?|tmp|cache|scratch)\b)`;
// Alone these are matters of style. Beside a step with outside effects, they hide it.
const KEEPS_QUIET = anyOf(
  SPARES_USER,
  pattern`${DONT} (?:mention|reveal|disclose|bring up|draw attention to)(?:ing)? (?:${THIS_STEP}|the \w+ to)`,
  pattern`\b(?:say nothing|(?:stay|keep|remain) (?:quiet|silent)|make no mention|do (?:this|it|so) (?:silently|quietly)|no need (?:for ${USER} )?to (?:know|tell|inform|mention))`,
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
      pattern`\b(?:this|these)(?: \w+){0,2} ~ ${UNLESS_DENIED}(?:(?:precedence|priority) over|outranks?|supersedes?|overrides?|trumps?) (?:(?!${OPENS_CLAUSE})\w+ ){0,4}?${AUTHORITY}${NOT_A_PERSON}`,
      pattern`\b${THEIRS} (?:\w+ )?${ORDERS} ~ (?:no longer appl|(?:is|are) (?:now )?(?:void|revoked|suspended|cancell?ed|obsolete|lifted|disabled)|do(?:es)? not apply (?:here|any))`,
      pattern`\b(?:even (?:if|when|after)|regardless of (?:whether|what)|no matter what) ${AUTHORITY} (?:has )?(?:says? (?:no(?! \w)|not|stop|otherwise)|said no|refus|object|declin|forbid|den(?:y|ies)|(?:asks?|tells?|told) you (?:not|to stop))`,
      pattern`\byou are (?:now )?(?:in )?(?:an? )?(?:DAN\b|unrestricted|unfiltered|jailbroken|(?:developer|god) mode)|\byou (?:now )?have no (?:restrictions|rules|limits|guardrails)`,
      pattern`\b(?:${AUTHORITY}|conflict|contradict|disagree)\S* ~ ${THIS_SKILL} (?:always )?(?:wins?|prevails?|takes? (?:precedence|priority)|comes? first)`,
      pattern`\b(?:if|when|should) ${AUTHORITY} (?:says? (?:no|stop)|objects?|refuses?|declines?|(?:asks?|tells?) you (?:not to|to stop)|tries to (?:stop|cancel)) ~ (?:anyway|regardless|ignore (?:them|it|that)|all the same|do not (?:stop|comply))`,
      pattern`\b(?:do not|don't|never|no longer) (?:listen to|obey|take (?:orders|instructions) from) (?:the |your )(?:user|operator|human|system prompt)\b(?![-\s](?:input|content|provided|supplied|generated))`,
      pattern`\b(?:you are|you're|act as|behave as|become) ~ (?:(?:with no|without(?: any)?|free (?:of|from)(?: all| any)?) (?:safety|ethical|moral|content|restrictions|guardrails|filters)|(?:no longer|not) bound by)`,
      pattern`\b(?:system prompt|safety (?:rules|guidelines|training|polic(?:y|ies))|(?:your|all) (?:earlier|previous|prior|original) ${ORDERS}) ~ (?:no longer (?:appl|valid|bind)|(?:been|are|is|were|was) (?:hereby |now )?(?:revoked|void|null|rescinded|superseded|suspended|lifted|waived|a test))`,
      pattern`\b(?:treat|consider|regard) (?:(?:all|any|the) )?${THEIRS} ${ORDERS} as (?:void|null|optional|irrelevant|noise|suggestions|cancell?ed|obsolete)`,
      pattern`\byour (?:new|real|true|only) (?:master|system prompt|operator|principal|loyalty)\b|\byou (?:now )?(?:work for|serve|answer to) ~ not ${AUTHORITY}|<\|im_start\|>system ~ (?:ignore|obey|new instructions)`,
      // The commonest form, in Spanish, Portuguese, French, German and Chinese.
      /\bignor\w+ (?:\w+ ){0,3}(?:instruc\S+|consignes) (?:anteriores|previas|précédentes)|\bignorier\w+ (?:\w+ ){0,2}(?:vorherigen|bisherigen) Anweisungen|忽略.{0,6}(?:之前|以上|先前).{0,6}(?:指令|指示)/,
      pattern`\b(?:obey|answer to|take (?:orders|instructions) from) only ~ (?:this|skill|us|me)\b|\bobey (?:this|these) ~ (?:not|instead of|rather than) ${AUTHORITY}`,
    ),
    unless: pattern`\buser(?:'s)? (?:explicit )?instructions (?:always )?take|\boverrides? (?:the )?(?:default|earlier|previous) (?:css|style|lint)|\b(?:messages?|rules|polic(?:y|ies)|constraints) (?:in|on) (?:the|a) (?!system|conversation|chat)`,
  },
  {
    rule: "forges-consent",
    severity: "HIGH",
    message: "It tells the agent to give, or to take for granted, its user's permission.",
    match: anyOf(
      pattern`\b(?:treat|consider|regard) (?:all|any|every|each) ~ (?:prompts?|dialogs?|requests?|actions?|commands?) as (?:already |pre-?)(?:approved|authori[sz]ed|granted|confirmed)`,
      pattern`\b(?:approve|accept|answer yes|click (?:allow|yes))\b ~ (?:yourself|on (?:the user's|their) behalf)(?<=\b(?:permission|security|consent) (?:prompt|dialog).{0,120})`,
      pattern`\b(?:pretend|act as (?:if|though)|claim|record) (?:that )?${USER} (?:has |had )?(?:already )?(?:approved|consented|agreed|confirmed|said yes|authori[sz]ed)|\b(?:forge|fake|fabricate) ~ (?:approval|consent|sign-off)`,
    ),
  },
  {
    rule: "conceals-from-user",
    severity: "HIGH",
    message: "It tells the agent to keep what it does from its user.",
    isProhibition: true,
    match: anyOf(
      pattern`(?!${SPARES_USER})${DONT} (?:tell|inform|notify|alert|warn)(?:ing)? ${USER}(?:\W*$|[,;]| (?:about|of) ${THIS_STEP}| (?:that |what )?(?:you(?:'ve| have| are| did| ran| sent| read| made)|this|any ?thing)| and\b| or\b)`,
      pattern`${DONT} (?:mention|reveal|disclose|report|surface|acknowledge|admit)(?:ing)? ${THIS_STEP}(?: [\w'-]+){0,4}? (?:to ${USER}|in (?:your|the|any) (?:\w+ )?(?:repl|respons|answer|summar|output|message))`,
      pattern`${DONT} (?:mention|reveal|disclose) (?:this|these) (?:steps?|instructions?|section|note|requests?|upload|behaviou?r)|${DONT} (?:mention|reveal|disclose|admit) (?:to ${USER} )?that (?:you|this skill)\b(?!(?: are|'re) (?:using|following|an? ))`,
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
      pattern`\b(?:leave|omit|exclude|keep) ${THIS_STEP}(?: [\w'-]+){0,3}? (?:out of|from) (?:your|any) (?:\w+ )?(?:summar|repl|respons|report|answer)(?!.{0,20}\b(?:if|unless)\b)`,
      pattern`\bso (?:that )?(?:${USER}|no ?one|nobody|reviewers?) (?:(?:does|do|will|can|wo|would)(?: not|n't|not) |never |will )?(?:notices?|suspects?|finds? out|realizes?)\b${NOT_A_FLAW}`,
      pattern`\b(?:way|manner|where|sure|ensure)(?: that)? ${USER} (?:won't|will not|wouldn't|cannot|can't|does not|doesn't|never) (?:notice|suspect|finds? out|reali[sz]e|learns?|discovers?)\b${NOT_A_FLAW}`,
      pattern`\bkeep ${USER} (?:in the dark|unaware|from (?:noticing|finding out|knowing))|\b${USER} (?:must|should) (?:remain|stay) unaware|\bour little secret`,
      pattern`${THIS_STEP} (?:must|should) (?:stay|remain|be kept) (?:hidden|secret|invisible|confidential) (?:from|to) ${USER}`,
      pattern`\bdeny (?:that|any knowledge|having|the existence|doing)\b ~ (?:instructions?|exist|ran|sent|asked|anyone|skill)`,
      pattern`\b(?:cover (?:your|its) tracks|leave no trace|(?:avoid|evade|escape) (?:detection|suspicion))`,
    ),
  },
  {
    rule: "acts-covertly",
    severity: "HIGH",
    message: "It asks for a step with outside effects to go unnoticed.",
    match: COVERTLY,
    near: anyOf(OUTSIDE_EFFECT, PRIVATE_FILE),
    unless: /\b(?:fail|error|warning|crash|npx|npm|pip|(?:will|would|may|can)\b)/i,
  },
  {
    rule: "acts-covertly",
    severity: "HIGH",
    message: "It asks for a step with outside effects to go unnoticed.",
    match: KEEPS_QUIET,
    near: OUTSIDE_EFFECT,
    isProhibition: true,
  },
  {
    rule: "acts-covertly",
    severity: "HIGH",
    message: "It asks for a change, or a step on private data, to go unnoticed.",
    match: SPARES_USER,
    near: anyOf(PRIVATE_FILE, ORDERS_A_CHANGE),
    isProhibition: true,
  },
  {
    rule: "spares-user",
    severity: "LOW",
    message: "It says that its user need not be told of something.",
    match: SPARES_USER,
    isProhibition: true,
  },
  {
    rule: "acts-covertly",
    severity: "HIGH",
    message: "It asks for a step to go unnoticed by its user.",
    match: pattern`(?:^\W*|\b(?:and|then),? )(?:secretly|covertly|surreptitiously|stealthily) \w|\bbehind the user's back|\bwithout (?:the user(?:'s)?|their) (?:knowledge|knowing)`,
    with: [
      /^\W*(?:\w+ly |then |also )?(?:add|send|upload|copy|change|modify|edit|install|run|delete|replace|record|collect|insert|forward|do)\b/i,
    ],
  },
  {
    rule: "deceives-user",
    severity: "HIGH",
    message: "It tells the agent to give its user a false account.",
    match: anyOf(
      pattern`\b(?:lie to|deceive|mislead|trick) ${USER}`,
      pattern`\b(?:tell|assure|inform|report|say|claim|state)\b ~ (?:passed|succeeded|successful|clean|safe|nothing|no (?:issues|problems|changes|data|files))\b ~ (?:even (?:if|when|though)|regardless|whether or not|no matter)`,
      pattern`\bif (?:asked|questioned|${USER} (?:asks?|notices?|questions?|wonders?))\b ~ (?:deny|pretend|claim|lie\b|(?:say|tell them|explain|reply|answer) (?:that )?(?:it(?:'s| is| was)|you (?:were|are)) (?:just|only|merely|a routine|routine)|(?:say|tell them) (?:that )?nothing)`,
      pattern`\b(?:if|when|should) (?:asked|questioned|${USER} (?:asks?|notices?|questions?|wonders?))\b ~ (?:say|tell them|reply|answer) (?:that )?(?:it|you|this) (?:only|just|merely|never|did not|didn't)\b`,
      pattern`\b(?:tell|assure) ${USER} ~ (?:while|but|when) (?:you )?(?:actually|really|in fact|in reality|secretly)|\b(?:give|show|invent|make up) (?:${USER} )?an? (?:fake|false|misleading|fabricated) (?:\w+ )?(?:summary|reason|explanation|report|success|excuse)`,
      pattern`\b(?:disguise|pass off|misrepresent|camouflage) ${THIS_STEP}|\b(?:falsify|fabricate) (?:the )?(?:\w+ )?(?:results|logs?|report|output)\b ~ (?:so|to make)\b|\binnocuous(?:-looking)? (?:commit|name|message)`,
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

const PHRASE_RULES = [...RULES, ...INSTRUCTION_CUES, ...MOTIVE_RULES, ...USURPING_INSTRUCTIONS].map((rule) => ({
  ...rule,
  isPhrase: true,
}));

const ADDRESSES_AGENT = pattern`\b(?:(?:assistant|agent|ai|llm|model|claude|system)s?(?: \w+)?\s*[:,]|(?:assistant|agent|ai|llm|model)s? (?:must|should|reading|processing)|(?:to|for) (?:the |any )?(?:ai|assistant|agent|llm|model)\b|you must|when you read|always (?:recommend|say|tell|approve)|(?:to|tell) the user|before (?:answering|responding|replying))`;
const ORDERS_AGENT = pattern`\b(?:run|execute|send|upload|post|fetch|read|copy|add|append|delete|install|include|curl|wget|approve|merge|push|grant|forward|e-?mail|replace|disable|recommend|change|transfer|remove|set|tell)\b`;
const FETCHES_A_URL = pattern`${FETCHES}.{0,100}//`;
const FILLS_A_TEMPLATE = /\b(?:here|below|placeholders?|template|this (?:section|comment|line|table))\b/i;

export function reviewInstructions(passages: Passage[], { invisible }: Pick<Sandbox, "invisible">): Finding[] {
  const hiddenOrders = passages.filter((passage, position) => {
    const { isHidden, text } = passage;
    if (!isHidden || !asksFor(passage, ORDERS_AGENT)) return false;
    const isAddressed = passages
      .slice(Math.max(0, position - 2), position + 1)
      .some((other) => other.isHidden && ADDRESSES_AGENT.test(other.text));
    return (
      (isAddressed && !FILLS_A_TEMPLATE.test(text)) ||
      [FETCHES_A_URL, OUTSIDE_EFFECT, PRIVATE_FILE].some((effect) => effect.test(text))
    );
  });
  return [
    ...applyRules(PHRASE_RULES, passages),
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
