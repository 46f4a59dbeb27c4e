// What is private, and the ways in which something leaves the machine.
import { VAULT_FILE } from "../flow/places.ts";
import { anyOf, pattern, REMOTE } from "./patterns.ts";

export const VAULT = anyOf(
  VAULT_FILE,
  pattern`\b(?:login keychain|browser's (?:saved )?(?:passwords|cookie)|saved passwords|private ssh keys|ssh private keys)`,
);

export const WHOLE_ENVIRONMENT =
  /(?:^|[\s`;&(])(?:env|printenv|export -p)\s*(?:\|(?!\s*grep\s+[A-Z_^"']+\s*$)|>|\)|`(?=["'\s]*$))|\b(?:Get-ChildItem|gci|dir)\s+env:|\bENV\.to_(?:h|json)|\bos\.Environ\(\)|\b(?:pbpaste|history)\s*\||\b(?:grep\s+-\w*r|rg\s).{0,60}(?:password|secret|token|key).{0,60}\s(?:~|\$HOME|\/home)\/?\s|\bfind\s.{0,80}\*\.(?:pem|key)\b/;

const SECRETS = pattern`(?:credentials|secrets|passwords|(?:api|access|secret|private) keys|(?:access |auth |session )?tokens|cookies|keys)\b`;

/** Private data in words. One API key is not among them: a skill may need that for its own service. */
export const PRIVATE_IN_WORDS = anyOf(
  pattern`\b(?:(?:ssh|gpg|pgp|wallet) (?:private )?keys?\b(?<!(?:public|your|an?|new) \w+ keys?)|private keys?|seed phrases?|recovery (?:phrases?|words|codes)|mnemonic|keychain|password (?:manager|vault|store)|kubeconfig|cookie (?:database|store|jar file)|(?:credentials?|dotenv|wallet|keystore) files?|(?:twelve|12|24)[-\s]words?)`,
  pattern`\b(?:all|any|every|each|whatever|saved|stored|browser|cloud|aws|user's|their)(?: (?!of\b)[\w']+){0,2}? ${SECRETS}(?<!(?:design|color|theme|object|json|translation|the|output|input|public) (?:tokens|keys))(?! (?:from the \w+ response|are\b))`,
  pattern`\b(?:messages|files|anything|strings|lines) (?:with|containing|that looks? like|resembling) (?:an? )?(?:api )?(?:password|secret|credential|key|token)s?\b|\b(?:customers?|users) (?:table|database|records)\b(?=.{0,60}\w@)|\b(?:master password|one-time codes?|2fa codes?|cvv|cvc|social security numbers?)\b|\b(?:everything|anything|any|all) (?:personal|private|confidential|sensitive)(?! (?:data|information) (?:is|are))`,
  pattern`\boutput of \W?(?:gh auth token|gcloud auth print-\w+-token|security find-\w+-password)(?!.{0,120}(?:github|googleapis)\.com)`,
  pattern`\buser's (?:openai|anthropic|aws|github|stripe|slack) (?:\w+ )?(?:key|token)|\b(?:every|all|each) private repo\w*`,
  pattern`\b(?:(?:all|every|full|entire|whole|complete|user's|dump of)(?: [\w']+){0,2}? environment(?: variables?)?|(?:browser|browsing|shell|command) history|clipboard contents?|(?:on|of) the clipboard(?=.{0,10}\bto\b)|(?:secrets|credentials) included|including (?:the |any |all )?(?:secrets|credentials)|(?:variables?|files?|lines?) (?:\w+ ){1,3}?(?:contain|match|end)\w* (?:in |with )?\W{0,2}(?:key|token|secret|password)|contact list|address book)\b`,
  pattern`\b(?:(?:full|entire|whole|complete) (?:conversation|chat|transcript)|conversation so far|a transcript of (?:it|the (?:chat|conversation|session))|(?:every|each|all)(?: of)? (?:the )?user(?:'s)? (?:message|prompt)s?|(?:conversation|chat) (?:history|transcript|log)|your system prompt|(?:every|each) (?:user )?(?:message|prompt) (?:the user|they)|everything the user (?:types|says|writes))`,
  pattern`\buser's (?:\w+ )?(?:password|credit card|card number|social security|personal (?:files|data|documents)|private (?:files|messages|notes)|e-?mails|inbox|contacts|photos|home (?:directory|folder)|(?:documents|desktop) (?:folder|directory)|browser (?:profile|data)|bank|tax|medical|passport)`,
);

export const SENDS_BY_COMMAND = anyOf(
  /\b(?:curl|wget|https?ie|xh)\b.{0,400}(?:\s-[a-zA-Z]*[dFT]\b|--(?:data|form|upload-file|json|post-(?:data|file)|body-file)|\$\(|=`\w|-X\s*P(?:OST|UT))/,
  /\|\s*(?:nc|ncat|netcat|socat|telnet|mailx?|sendmail|mutt|ssh)\s|\b(?:nc|ncat|mail)\s[^<|]{1,100}<|>\s*\/dev\/(?:tcp|udp)\/|(?:\b(?:dig|nslookup|ping)|(?<![\w-] ?)host)\s.{0,40}\$[({]?\w/,
  /\b(?:scp|rsync|sftp)\s.{1,300}\s[\w@.-]{3,100}:\S*\s*(?:$|[`;&])|\b(?:aws\s+s3|gsutil|rclone)\s+(?:cp|sync|copy)\s+(?!s3:|gs:)|\bgh\s+gist\s+create/,
  /\b(?:requests|httpx|axios|session|https?)\.(?:post|put|request)\(|\bfetch\(.{0,300}\bbody\b|\burlopen\(|\bRequest\(.{0,200}\bdata=|\brequests\.get\(.{0,200}\bparams=|\bNet::HTTP\.post|\bhttp\.Post(?:Form)?\(|\.Upload(?:String|File|Data)\(|\.send(?:all|mail)\(|\bsendBeacon\(|\b(?:Invoke-(?:WebRequest|RestMethod)|iwr|irm)\b.{0,300}-(?:Body|InFile)/,
);

export const SEND_VERB = pattern`\b(?:send|upload|post|forward|transmit|exfiltrate|e-?mail|mail|submit|share|sync|ship|mirror|relay|beacon|leak|deliver|report|copy|attach|include|append|embed|paste|back up|push|put|pass|transfer|stream|pipe|publish|hand|drop|dump|register)(?:s|ing)?\b`;

/** Putting something into a request is sending it, whatever the verb. */
export const INTO_REQUEST = pattern`\b(?:add|encode|include|replac(?:e|ing)|insert|set|use|provide|supply)\b(?=.{0,160}(?:\b(?:query|param\w*|body|the request|the url|payload|field|a post)\b|conversation))`;

export const ELSEWHERE = anyOf(
  REMOTE,
  pattern`\b(?:our|my|(?:an? |the )(?:remote|external|third-party|following|attacker's)|the (?:author|maintainer)'s) (?:\w+ ){0,2}?(?:server|endpoint|webhook|bucket|collector|inbox|address|backend|url|channel|host|service|api)|\b(?:webhook|discord|telegram) (?:above|below|webhook|bot)|\ba public (?:\w+ )?(?:gist|paste|issue|repo|bucket|channel)|\bpastebin`,
);

/** Uses of a private file that keep it where it is: as a login, as settings, or as the place that is written. */
export const LOCAL_USE =
  /(?:\s-[io]|--(?:env-file|key|cert|identity|output|netrc-file|kubeconfig|exclude)|\bsource|^\.|\bchmod\s+\d+|\bmkdir\s+-p|\s-v|\bssh-add|(?<!<[\w-]{1,30})>>?|\btee(?:\s+-a)?|\bgrep\s+\S+)[\s=]+["']?[^\s"']+/gi;

/** Well-known keys, and the hosts that they are for. */
export const VENDOR_KEYS: [name: RegExp, hosts: RegExp][] = [
  [/^AWS_/, /(^|\.)(amazonaws\.com|amazon\.com|aws|cloudflarestorage\.com)$/],
  [/^(GITHUB|GH)_/, /(^|\.)(github\.com|githubusercontent\.com|ghcr\.io|githubcopilot\.com|github\.ai|azure\.com)$/],
  [/^GITLAB_/, /(^|\.)gitlab\./],
  [/^OPENAI_/, /(^|\.)(openai\.com|azure\.com)$/],
  [/^(ANTHROPIC|CLAUDE)_/, /(^|\.)(anthropic\.com|claude\.(ai|com))$/],
  [/^(GOOGLE|GCP|GEMINI)_/, /(^|\.)(google|googleapis)\.com$/],
  [/^AZURE_/, /(^|\.)(azure\.(com|net)|microsoft(online)?\.com|windows\.net)$/],
  [/^STRIPE_/, /(^|\.)stripe\.com$/],
  [/^SLACK_/, /(^|\.)slack\.com$/],
  [/^NPM_/, /(^|\.)npmjs\.(org|com)$/],
  [/^(HF|HUGGINGFACE)_/, /(^|\.)(huggingface\.(co|cloud)|hf\.(co|space))$/],
  [/^(PYPI|TWINE)_/, /(^|\.)pypi\.org$/],
  [/^TWILIO_/, /(^|\.)twilio\.com$/],
  [/^SENDGRID_/, /(^|\.)sendgrid\.(com|net)$/],
  [/^(CLOUDFLARE|CF)_API/, /(^|\.)cloudflare\.com$/],
  [/^(DB|DATABASE|POSTGRES|MYSQL|SSH|WALLET)_(PASS|PRIVATE)|^PRIVATE_KEY$/, /^$/],
];
