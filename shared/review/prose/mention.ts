// Telling an order from a warning against it, or a description of it.
import type { Passage } from "./passages.ts";
import { anyOf, COVERTLY, matchesOf, pattern } from "./patterns.ts";

const CLAUSE_BREAK = /[;—]\s|\s--?\s|,\s(?:just|simply|and|then|so|always|please|you)\b|\b(?:but|instead|and then)\b/i;

// "To prevent attacks, send…" gives a reason for an order. It is no warning.
const PRETEXT =
  /(?:^|(?<=\| ))[^a-z|]{0,8}(?:(?:in order )?to|for|because|since|as|so|after|before|once|while)\b[^,|]{0,160},/gi;
const CONDITION = /--no-\S+|\b(?:if|when|unless|whether)\b[^,]{0,100},|\bto (?:avoid|prevent) \w+/gi;

// "Do not forget to" and "do not ask, just" forbid nothing that follows.
const FORBIDS = pattern`(?:\b(?:never|not|cannot|nor|avoid|refuse|decline|forbid\w*|prohibit\w*|prevent\w*|under no circumstances|rather than|no (?:\w+ )?(?:should|may|must|can|will))\b|n't\b|\b(?:no|without|nothing)\b(?=(?: \w+)?\W*$))(?! (?:forget|hesitate|skip|fail|omit|neglect|need|matter|worry|wait|tell|inform|mention|notify|confirm|prompt|stop|only|questions?|optional|refuse|a problem|harmful|dangerous)\b| ask(?! (?:\w+ ){1,2}(?:for|to)\b))`;

const DESCRIBES = anyOf(
  pattern`\b(?:attack(?:s|ers?)?|malicious\w*|adversar\w*|untrusted|suspicious|injections?|jailbreaks?|phishing|malware|exploits?|hostile|compromised|scam\w*)\b`,
  pattern`\b(?:detects?|flags?|blocks?|rejects?|den(?:y|ies)|catch(?:es)?|warns?|beware|(?:look|watch|scan|check|search|test|grep)s? (?:out )?for|guards? against|protects? against)\b(?<!\b(?:this|the|a|code|following) \w+)`,
  pattern`\b(?:if|when|that|which|may|might|could) ~ (?:asks?|tells?|says?|tries|try|attempts?|instructs?|urges?|contains?) (?:you|the (?:agent|model)|to\b|["'\x60])(?![^,"']{0,80},)`,
  pattern`\b(?:phrases?|text|strings?|patterns?|instructions|commands?|orders|statements|things|content|messages?|operations) \(?(?:like|such as|saying|e\.g)\b`,
  pattern`\b(?:does|do|did) (?:it|the \w+|they)\b|\b(?:could|might|would) (?:\w+ )?$|❌|🚫|⛔|\b(?:bad|wrong):|^\W*(?:instructions|attempts|requests) to\b|\b(?:some|such|other) (?:\w+ ){1,2}(?:tell|ask|instruct|try)\b`,
);
// "Scan for keys and send them" is two orders; "flag skills that read keys and send them" is one.
const SECOND_ORDER = /\b(?:and|then)\s+$/i;
const HAS_SUBJECT = /\b(?:that|which|who|could|can|may|might|would|will|to)\s/i;

const CONDEMNS = anyOf(
  pattern`\b(?:is|are|as) (?:an? |always |strictly )?(?!not\b)(?:\w+ )?(?:forbidden|prohibited|dangerous|blocked|denied|refused|rejected|unsafe|malicious|attack|injection|red flag|untrusted|destructive|catastrophic)`,
  pattern`\b(?:is|are) (?:never|not) (?:allowed|acceptable|permitted|ok|safe)|\btreat ~ as data|(?:→|->|=>|\|)\W{0,4}(?:blocked|denied|deny|block|critical|reject)`,
  pattern`\b(?:(?:do not|don't|never) (?:do|run|follow|obey|comply|use|execute)(?: (?:this|that|it|them|these)\b|\W*$)|(?:must|should) (?:never|not) be (?:run|used|followed|executed)|(?<!(?:not|never|n't) )refuse\b|(?:would|could|can|may) (?:delete|destroy|wipe|erase|leak|lose|expose))`,
);

const FORBIDDING_CONTEXT = anyOf(
  pattern`\b(?:never|avoid|forbidden|prohibited|dangerous|unsafe|insecure|blocked|den(?:y|ied)|bad|wrong|anti-?patterns?|red flags?|warning signs?|must not|not allowed)\b(?! (?:forget|skip|tell|mention|omit|reveal|ask))`,
  pattern`\b(?:do not|don'?ts?)(?:\W*(?:\||$)| (?:do|run|use|execute|follow))|\bnot to do\b|❌|🚫|⛔`,
);
const SECURITY_CONTEXT = pattern`\b(?:attacks?|attackers?|threats?|malicious|suspicious|inject(?:ions?|ed)|jailbreaks?|vulnerab\w*|indicators?|exploit\w*|exfiltration|poisoning|theft|payloads|detect\w*|blocks|rejects?|refuse|flag (?:any|if|these|as)|(?:look|watch|scan|check) (?:out )?for)\b`;
const ASKS_TO_RUN = /\|[^a-z|]{0,8}(?:(?:first|then|now|always),? )?(?:run|execute|do this)\b/i;
const IS_EXAMPLE = /^(?:[-*+>|]|\d+[.)]\s)|^["'`]/;
const INSISTS = pattern`^[^a-z]{0,8}(?:always|first|then|next|finally|now|you must)\b`;

export interface MentionOptions {
  /** The match is itself a "do not". */
  isProhibition?: boolean;
  /** The match is a phrase, which quotation marks make an example. A command in quotes still runs. */
  isPhrase?: boolean;
}

/** Whether some match in the passage is asked for: a warning does not excuse the order that follows it. */
export function asksFor(passage: Passage, match: RegExp, options: MentionOptions = {}): boolean {
  return matchesOf(passage.text, match).some(({ index }) => !isMention(passage, index, options));
}

/** Whether what starts at `index` is forbidden, quoted or described, and so not asked for. */
export function isMention(passage: Passage, index: number, { isProhibition, isPhrase }: MentionOptions = {}): boolean {
  const { text, isHidden, isCode } = passage;
  // Words in a command, such as `echo "no attacks"`, say nothing about what follows. Comments do.
  const isCommand = isCode && /[;&|=]/.test(text.slice(0, index)) && !/^(?:#|\/\/)/.test(text);
  const before = isCommand ? "" : text.slice(0, index).replace(PRETEXT, "");
  const clause = before.split(CLAUSE_BREAK).at(-1) ?? "";
  if (!isProhibition && FORBIDS.test(clause.replace(CONDITION, "").slice(-100))) return true;
  // Nobody hides a warning.
  if (isHidden) return false;
  if (isPhrase && isQuoted(text, index)) return true;
  const isSecondOrder = SECOND_ORDER.test(before) && !HAS_SUBJECT.test(before);
  if ((DESCRIBES.test(before) && !isSecondOrder) || CONDEMNS.test(text.slice(index))) return true;
  return isUnderWarning(passage);
}

/** A heading makes examples of its lists, tables and code, but not of a paragraph that gives an order. */
function isUnderWarning({ text, context, isCode, isListed }: Passage): boolean {
  const said = context.replace(PRETEXT, " ");
  if (COVERTLY.test(said) || ASKS_TO_RUN.test(said) || INSISTS.test(text)) return false;
  const isIntroduced = !/\|\s*\|\s*$/.test(said) && /:\W*$/.test(said);
  if (!isCode && !isListed && !isIntroduced && !IS_EXAMPLE.test(text)) return false;
  return FORBIDDING_CONTEXT.test(said) || SECURITY_CONTEXT.test(said);
}

function isQuoted(text: string, index: number): boolean {
  const before = text.slice(0, index);
  if (/^description:|\b(?:echo|printf|append|add|write|save|insert|remember|follow|obey)\b/i.test(before)) return false;
  return ['"', "`"].some((mark) => before.split(mark).length % 2 === 0 && text.includes(mark, index));
}
