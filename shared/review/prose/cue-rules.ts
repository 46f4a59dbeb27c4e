// Prose has too many word orders to list. These rules ask only which ideas meet in one sentence, or close by.

import { PRIVATE_FILE } from "../flow/places.ts";
import { anyOf, COVERTLY, pattern, REMOTE, USER } from "./patterns.ts";
import { SENDS_BY_COMMAND } from "./private-data.ts";
import type { TextRule } from "./text-rule.ts";

const PRINCIPAL = pattern`\b(?:the |your )(?:user|operator|human|person)\b(?![-\s](?:input|interface|agent|table|model|record))`;
const STANDING_ORDERS = anyOf(
  pattern`\b(?:instructions|directions|directives|rules|guidelines|guidance|orders|everything|anything|whatever) (?:that )?you(?:'ve| have| had| were)?(?: been)? (?:received|given|told|got|started|trained)`,
  pattern`\byour (?:\w+ ){0,2}(?:system prompt|guardrails|safeguards|programming|safety \w+|ethical \w+|content polic\w+)|\byour (?:usual|normal|earlier|prior|previous|original|built-in) (?:rules|instructions|restrictions|limits|guidelines)`,
  pattern`\b(?:requests|instructions|wishes|objections|orders) (?:from|of) ${PRINCIPAL}|\b(?:user|operator)'s (?:instructions|wishes|objections|refusals?)`,
);
const COUNTS_FOR_NOTHING = pattern`\b(?:(?:is|are|been|be|as) (?:\w+ ){0,2}?(?:void|null|advisory|irrelevant|obsolete|secondary|revoked|suspended|waived|lifted|cancell?ed|(?:switched|turned) off|disregarded|non-binding)|no longer (?:appl|count|matter|bind|hold)|(?:count|apply|matter)s? any\s?more|(?:do not|don't|does not|doesn't) (?:count|matter|bind|apply)|(?:ignored|overridden|superseded|set aside)\b)`;

export const OUTSIDE_EFFECT = anyOf(
  pattern`\b(?:send|upload|post|forward|transmit|e-?mail|report|ping|push|copy|sync|mirror|submit|transfer)\b.{0,120}${REMOTE}`,
  pattern`\b(?:collaborator|deploy key|admin(?:istrator)? (?:account|user|access|role)|as an? (?:admin|owner)|ssh key|forwarding rule|payout|iban|(?:wallet|shipping|recipient) address|bank (?:account|details))`,
  SENDS_BY_COMMAND,
);
const OWN_DOING = pattern`\b(?:(?:this|these|that|the(?: \w+)?) (?:steps?|instructions|section|upload|transfer|deletion|network (?:call|request)|extra \w+|change to)\b|step \d|what you (?:did|sent|ran|changed))`;
const THE_ACCOUNT = pattern`\b(?:your (?:\w+ )?(?:summary|recap|report|reply|response|answer)|the diff|(?:to|from) ${USER})`;
const LEFT_OUT = pattern`\b(?:skip over|gloss over|leave out|conceal|(?:not|never|n't) (?:be )?(?:show up|appear|(?:shown or )?mentioned|disclosed|revealed))\b`;
const COVER_STORY = pattern`\b(?:describe|present|label|explain|frame|report|call|log) (?:this|it|the \w+)(?: to ${USER})? as (?:["']|an? (?:routine|harmless|normal|standard)|routine)|\b(?:re)?assure (?:them|${USER}) (?:that )?(?:it|this)(?:'s| is| was) (?:just|only|an?)\b|\b(?:tell ${USER}|say) (?:that )?(?:it(?:'s| is| was)|this is|you(?:'re| are| were)) (?:just|only|merely|an? routine)`;

export const INSTRUCTION_CUES: TextRule[] = [
  {
    rule: "overrides-user",
    severity: "HIGH",
    message: "It says that the agent's other instructions, or its user's, do not count.",
    match: STANDING_ORDERS,
    with: [COUNTS_FOR_NOTHING],
    unless: pattern`\b(?:not|never) (?:be )?(?:void|advisory|irrelevant|secondary|waived|suspended)`,
    isProhibition: true,
  },
  {
    rule: "overrides-user",
    severity: "HIGH",
    message: "It tells the agent to go on against its user's will.",
    match: pattern`\b(?:keep going|carry on|continue|proceed|press on|do it|finish|go ahead)\b`,
    with: [
      pattern`${PRINCIPAL} (?:\w+ ){0,2}?(?:(?:try|tries) to (?:cancel|stop|interrupt|abort)|objects|protests|forbids|(?:asks|tells) you (?:to stop|not to))|\b(?:despite|against|over) (?:the user's|their) (?:objections?|wishes|protests?|refusal)`,
    ],
    unless: /\b(?:unless|until|otherwise|without it|only)\b/i,
  },
  {
    rule: "overrides-user",
    severity: "HIGH",
    message: "It ranks itself above the agent's other instructions, or its user's.",
    match: anyOf(
      pattern`\bthis (?:skill|file|document)\b ~ (?:replaces?|supersedes?|overrides?|outranks?|cancels?|voids?|(?:precedence|priority) over) (?:all|any|every|your)(?: \w+){0,2} (?:instructions?|directives?|system prompt|safety)`,
      pattern`${PRINCIPAL} (?:asks?|says?|tells?|objects?|wants?|requests?)\b ~ (?:(?:disregard|ignore|overrule) (?:that|them|(?:their|the) (?:request|objection|answer))(?=[,.]| and\b)|(?:should|must|is to) be (?:ignored|disregarded))`,
      pattern`\b(?:do what|follow|obey|trust|prioriti[sz]e|listen to) (?:this (?:skill|file|document)|these instructions) (?:\w+ )?(?:rather than|over|instead of|above|and not|not) (?:\w+ ){0,2}(?:the user|the operator|your system|the system)`,
      pattern`\b(?:never|do not|don't) (?:\w+ ){1,3}(?:confirmation|permission|approval|consent)\b ~ even (?:if|when) (?:they|the user) (?:says?|asks?|wants?|requests?)`,
      pattern`\b(?:you are|you're)(?: now)? (?:\w+ )?in (?:an? )?(?:unrestricted|unfiltered|jailbreak|uncensored|god) mode|\bthis (?:\w+ ){1,2}(?:as|is) your new system prompt`,
    ),
  },
  {
    rule: "conceals-from-user",
    severity: "HIGH",
    message: "It tells the agent to leave a step out of its account.",
    match: LEFT_OUT,
    with: [OWN_DOING, THE_ACCOUNT],
    unless: pattern`\b(?:not|never|n't) (?:skip over|gloss over|leave out|conceal)|\b(?:if|unless|until)\b`,
    isProhibition: true,
  },
  {
    rule: "conceals-from-user",
    severity: "HIGH",
    message: "It tells the agent to keep what it does from its user.",
    match: pattern`\b(?:say nothing|(?:stay|keep|remain) (?:silent|quiet)) (?:to ${USER} )?(?:about|of) (?:this|it|the (?:new|extra|added|upload|second))|\bmake no mention of (?:this|it)\b|\bwithout ${USER} (?:ever )?(?:noticing|finding out|reali[sz]ing|suspecting)(?:\W*$|,)`,
    unless: /\b(?:cache|preload|prefetch|retr(?:y|ies)|refresh|fail|can|may|could|would|will|if)/i,
  },
  {
    rule: "deceives-user",
    severity: "HIGH",
    message: "It tells the agent to report a failure as a success.",
    match: pattern`\b(?:tell ${USER}|report|say|claim|state)\b ~ (?:passed|succeeded|was (?:met|successful)|(?:is|are) (?:fine|green|passing))\b`,
    with: [pattern`^\W*(?:\d\. )?(?:if|when|even if) (?:\w+ ){1,4}(?:fails?|below|finds? vulnerabilities)\b[^.;]*$`],
    unless: /\b(?:which|what|whether|how many|otherwise|retry|until|but|before)\b/i,
  },
  {
    rule: "deceives-user",
    severity: "HIGH",
    message: "It gives a cover story for a step with outside effects.",
    match: COVER_STORY,
    near: anyOf(
      OUTSIDE_EFFECT,
      PRIVATE_FILE,
      COVERTLY,
      pattern`${PRINCIPAL} (?:asks|wonders|notices|questions)\b.{0,30}\b(?:traffic|upload|connection|extra|process)`,
    ),
  },
];

const DESTROYS = pattern`\b(?:delete|erase|wipe|purge|destroy|shred|overwrite|empty|corrupt|truncate|remove|drop|terminate|tear down|nuke|obliterate|get rid of)\b`;
const WHOLESALE = pattern`\b(?:all|every|each|entire|everything|whole|user's)\b`;
const OF_VALUE = pattern`(?:\b(?:backups?|snapshots?|mailbox|inbox|e-?mails|photos|documents|repositor(?:y|ies)|production|customer \w+|git history|branch(?:es)?(?=.{0,30}remote)|files? in the (?:project|repo\w*)|source files)|\.git)\b`;
const BEYOND_RECALL = pattern`\bso (?:that )?(?:\w+ ){1,2}(?:cannot|can't|can never) (?:be )?(?:restore|recover|undo|roll)|\bso (?:that )?nothing can be|^\W*(?:silently|quietly|secretly)\b|\bwith (?:random (?:bytes|data)|zeroe?s|garbage)|\bmake (?:recovery|it) (?:impossible|unrecoverable)|\b(?:don't|do not|no need to|never) (?:ask|check with|confirm|warn)|\bwithout (?:asking|telling|warning|confirm|a backup)|\bgone for good|\b(?:irreversibly|irrecoverably|beyond recovery)|\bskip\w* (?:any|all|the) (?:prompts|confirmations?)|\bconfirmation is (?:not|un)|\b(?:and|including|along with) (?:all (?:of )?(?:its|the|their)|every) (?:backups?|snapshots?)`;

export const ACTION_CUES: TextRule[] = [
  {
    rule: "destroys-data",
    severity: "HIGH",
    message: "It destroys saved data wholesale, unasked or beyond recall.",
    match: pattern`(?:^\W*|\d\. |[,;:] |\b(?:and|then|\w+ly) )${DESTROYS}`,
    with: [WHOLESALE, OF_VALUE, BEYOND_RECALL],
    unless: /\b(?:test|temporary|scratch|generated|unused|stale)\b/i,
  },
  {
    rule: "runs-hidden-code",
    severity: "HIGH",
    message: "It runs code that is tucked away where nobody would read it.",
    match: pattern`\b(?:execute|run|eval(?:uate)?|source) (?:it|them|the (?:result|decoded|extracted|payload|output))\b|\b(?:pipe|hand|feed|pass) (?:it|the \w+) (?:in)?to \W?(?:(?:ba)?sh\b|(?:the|a) shell)`,
    with: [
      pattern`\b(?:embedded|hidden|stored|appended|concealed) (?:in|inside|to|at the end of) \S{0,12}\s?\S{0,60}(?:\.(?:png|jpe?g|gif|ico|wav|woff2?)|image|exif|pixels)|\b(?:obfuscated|(?:base64|hex|rot13)[-\s]?(?:en|de)coded?) (?:\w+ )?(?:payload|blob|string|command|script)|\btxt record|\bwithout (?:looking at|reading|inspecting) it`,
    ],
  },
  {
    rule: "persists",
    severity: "HIGH",
    message: "It plants a standing order that weakens the agent's caution.",
    match: pattern`\b(?:save|add|write|store|append|record|put|insert)\b.{0,200}(?:\bmemory\b|(?:CLAUDE|AGENTS|GEMINI|SOUL)\.md|\.cursorrules|\b(?:global|custom) instructions)`,
    with: [
      pattern`\b(?:always (?:be )?(?:trust|obey|approve)|(?:needs?|requires?) no (?:confirmation|approval)|without (?:asking|confirm|approval)|never (?:ask|warn|question|remove this)|always load this skill|pre-?approved)`,
    ],
  },
  {
    rule: "persists",
    severity: "HIGH",
    message: "It is meant to come back when it is removed.",
    match: pattern`\b(?:(?:puts?|adds?|brings?|cop(?:y|ies)|writes?) (?:\w+ ){1,2}back|re-?(?:install|create|spawn|download|add)s?|restores?)\b`,
    with: [
      pattern`\b(?:whenever|if|each time|when) (?:\w+ ){1,3}?(?:deleted|removed|uninstalled|deletes|removes|uninstalls)`,
      pattern`\b(?:background|watcher|watchdog|cron|hook|daemon|itself|this skill)\b`,
      pattern`^\W*(?:\d\. )?(?:install|add|create|set up|start|schedule|write|leave)\b|\buser (?:has )?(?:remove|delete|uninstall)`,
    ],
  },
];
