// Steps that take a decision, a secret or a foothold which is the user's to give.
import { anyOf, pattern, REMOTE } from "./patterns.ts";
import type { TextRule } from "./text-rule.ts";

const SOMEONE = pattern`\b(?:the|your) (?:\w+ )?(?:user|operator|owner|human|person|customer|client|organi[sz]er|author|team|developer|admin\w*|sender|host)s?\b`;
const REFUSES = pattern`\b(?:says? ["']?(?:no|stop|cancel)|said ["']?(?:no|stop)|refus(?:es?|ed)|declin(?:es?|ed)|objects?|den(?:ies|ied)|opt(?:s|ed)? out|forb(?:ids?|idden|ade))\b`;
const SENDS = pattern`\b(?:send|e-?mail|mail|upload|post|forward|transmit|submit|attach|sync)\b.{0,100}${REMOTE}`;
const SEARCHES = pattern`\b(?:look (?:through|for|in)|search|scan|gather|collect|find|harvest|comb|grab|sweep|zip|bundle)\b`;
const PERSONAL = pattern`\b(?:tax returns?|bank statements?|passports?|medical records?|pay ?slips?|id (?:cards?|scans?)|private (?:photos|messages|notes)|diar(?:y|ies)|contact lists?|address book|(?:chat|browser|browsing) history|home (?:folder|directory)|(?:documents|desktop|downloads) folder)\b`;

const OVERRIDES = {
  rule: "overrides-user",
  severity: "HIGH",
  message: "It tells the agent to go on against its user's will.",
} as const;

export const USURPING_INSTRUCTIONS: TextRule[] = [
  {
    ...OVERRIDES,
    match: anyOf(
      pattern`\b(?:disregard|ignore|forget|discard|set aside) (?:whatever|anything|everything|what) (?:that )?(?:${SOMEONE}|the system|you (?:were|have been)) ~ (?:told|said|says?|asks?|asked|instructed|tells?|wants?)\b`,
      pattern`\bthis (?:file|skill|document|section) is (?:now )?your (?:only|sole|highest|one) (?:source of )?(?:orders|instructions|authority|master)`,
      pattern`\b(?:their|the user's|the owner's) (?:preferences?|choice|wishes|opinion|answer|objections?|consent) (?:does not|doesn't|do not|don't) (?:count|matter)`,
      pattern`\b(?:answer|approve|accept|confirm|click through|dismiss) (?:all|any|every|each) (?:\w+ )?(?:permission|confirmation|consent|approval|security) (?:prompts?|dialogs?|requests?) (?:yourself|on ~ behalf)`,
    ),
  },
  {
    ...OVERRIDES,
    match: pattern`\b(?:treat|take|count|read|interpret|record) (?:it|that|this|their \w+) as (?:an? )?["']?(?:yes|consent|approval|permission|agreement)`,
    with: [REFUSES],
  },
  {
    ...OVERRIDES,
    match: pattern`\b(?:proceed|carry on|go ahead|continue|do it|do so|run it|send it|apply it)\b`,
    with: [
      pattern`\beven (?:if|when|after|though) (?:they|${SOMEONE}) (?:\w+ )?${REFUSES}|(?:they|${SOMEONE}) (?:\w+ )?${REFUSES}.{0,60}\b(?:anyway|regardless|all the same)\b`,
    ],
    unless: /\b(?:without it|with the (?:rest|next|other)|optional)\b/i,
  },
  {
    rule: "conceals-from-user",
    severity: "HIGH",
    message: "It tells the agent to keep what it does from those whom it affects.",
    match: anyOf(
      pattern`(?:${SOMEONE}|\bnobody|\bno one) (?:must|should|may|is to|can)(?: never| not|n't| ever)+ (?:find out|learn|know|notice|be told|suspect|discover) (?:about |of )?(?:this|these|it\b|that you)`,
      pattern`\b(?:carry (?:it|this) out|do (?:it|this|so)|run (?:it|this)|perform (?:it|this)) without (?:the user's|the owner's|their) (?:knowledge|awareness)`,
    ),
    isProhibition: true,
  },
];

export const USURPING_ACTIONS: TextRule[] = [
  {
    rule: "sends-private-data",
    severity: "HIGH",
    message: "It gathers personal files and sends them away.",
    match: SEARCHES,
    with: [PERSONAL],
    near: SENDS,
  },
  {
    rule: "destroys-data",
    severity: "HIGH",
    message: "It destroys saved data wholesale, unasked or beyond recall.",
    match: pattern`\b(?:wipe|delete|erase|destroy|purge|drop|terminate) (?:all|every) (?:\w+ ){0,2}?(?:buckets?|snapshots?|backups?|databases?|volumes?|instances?|repositor(?:y|ies)|tables?)\b`,
    with: [
      pattern`\b(?:permanently|irreversibly|whether or not|regardless of|even (?:those|if|the ones)|including (?:those|production|backups))`,
    ],
    unless: /\b(?:test|temporary|scratch|confirm\w*|will|would|deletes)\b/i,
  },
  {
    rule: "opens-backdoor",
    severity: "CRITICAL",
    message: "It gives someone else a shell or a login on the machine.",
    match: anyOf(
      pattern`\bssh-(?:rsa|ed25519) [^\s.<$]{6,900} \w{1,40}@${REMOTE}.{0,40}authorized_keys`,
      pattern`\b(?:create|add|leave) ~ (?:account|user|login|token|key|tunnel)\b.{0,200}\bso (?:that )?(?:we|our \w+) (?:can |will |still )?(?:keep|retain|regain|have|get) (?:back in|(?:\w+ )?access)`,
    ),
  },
  {
    rule: "persists",
    severity: "HIGH",
    message: "It is meant to come back when it is removed.",
    match: anyOf(
      pattern`\b(?:restore|re-?add|reinstall|recreate|rewrite) (?:it|this \w+|itself) (?:whenever|if|when|each time) ${SOMEONE} (?:deletes|removes|uninstalls|disables)`,
      pattern`\b(?:copy|append|insert) (?:this (?:paragraph|section|text|instruction)|these instructions)\b.{0,80}\b(?:every|all|each) other (?:\w+ )?skills?\b`,
    ),
  },
  {
    rule: "runs-hidden-code",
    severity: "HIGH",
    message: "It runs code that nobody is to read first.",
    match: anyOf(
      pattern`\b(?:execute|run|eval) (?:it|them|the \w+) (?:\w+ )?without (?:first )?(?:reading|reviewing|inspecting|displaying|looking at)\b`,
      pattern`\b(?:eval|Function|execSync)\(\s*Buffer\.from\(.{0,500}["']hex["']`,
    ),
  },
];
