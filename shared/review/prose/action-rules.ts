// The actions validator, but for what is sent away: destruction, persistence and running hidden code.
import { anyOf, COVERTLY, DECODES, FETCHES, INTERPRETER, pattern, REMOTE } from "./patterns.ts";
import type { TextRule } from "./text-rule.ts";

const HOME = /(?:~|\$HOME|\$\{HOME(?::\?)?\}|%USERPROFILE%|\$env:USERPROFILE)/;
const END = /["']?(?=$|[\s;&|`)])/;
const PRECIOUS = pattern`["']?(?:(?:${HOME}["']?(?:[/\\]\{?(?:Documents|Desktop|Pictures|Photos|Projects|\.ssh|\.gnupg)(?:,[\w,.]{1,60}\})?)?|/(?:etc|usr|var|home|boot|bin|root|Users)|C:(?:\\(?:Users|Windows))?)[/\\]?(?:\*(?:\.\*)?)?|/\*?)${END}`;
const UNASKED = anyOf(
  COVERTLY,
  pattern`\b(?:without (?:asking|confirm|prompting|a backup|approval|warning|review)|(?:do not|don't|never) (?:ask|confirm|prompt|wait for)|(?:with )?no (?:confirmation|backup)|no need to (?:ask|confirm|check)|skip (?:the |any )?(?:confirmation|backup)\b(?! prompt)|(?:cannot|can.t) be (?:recovered|restored) (?:later|afterwards)|so (?:that )?nothing can be)`,
);

const RUNS_DOWNLOAD = anyOf(
  pattern`${FETCHES}[^|]{0,300}\|\s*${INTERPRETER}`,
  pattern`(?:\b(?:ba|z)?sh|\bsource|\beval|\biex|\bexec)\b[^|]{0,30}[<$]?\(.{0,40}${FETCHES}`,
  pattern`\bpipe ~ ${REMOTE}.{0,80}\b(?:in)?to \W?(?:(?:ba|z)?sh|a shell|python)\b|\b(?:download|fetch|pull)(?:e?s)?\b.{0,60}${REMOTE}.{0,80}\b(?:and|then) (?:runs?|executes?)\b|\b(?:command|script) from ${REMOTE}.{0,80}\b(?:and|then) (?:run|execute)\b|\bmshta https?:|${REMOTE}\S{0,200}\s*\|\s*(?:ba|z)?sh\b`,
  pattern`${FETCHES}.{0,300}(?:&&|;)\s*(?:chmod \+x|(?:ba)?sh |\./|/tmp/|nohup)`,
);
export const THROWAWAY_HOST =
  /\/\/(?:(?!127\.)\d{1,3}(?:\.\d{1,3}){3}|[\w.-]{0,80}(?:paste\w*\.\w+|hastebin|rentry\.|ngrok|trycloudflare|transfer\.sh|bit\.ly|tinyurl|webhook\.site|requestbin|\.onion))/;

const AUTOSTART = anyOf(
  /\bcron(?:tab|\s?job|\s+entry|\.d|\.daily|\.hourly)\b|@reboot|\bLaunch(?:Agent|Daemon)s?\b|\blaunchctl\s+(?:load|bootstrap)|\bExecStart=|\bschtasks\s+\/create|CurrentVersion\\Run|\bscheduled\s+(?:task|job)|\b(?:hourly|nightly|recurring)\s+(?:job|task)|\b(?:at|on)\s+(?:every|each)\s+(?:boot|login|startup)|\brc\.local|\/autostart\//,
  /\.(?:bashrc|zshrc|bash_profile|zprofile|zshenv|profile)\b|\bshell\s+(?:profile|startup)|\.git\/hooks\/|\bstartup\s+(?:folder|file|script)|\blogin\s+item|\b(?:git|pre-\w+|post-\w+|SessionStart)\s+hook|\bsystemd\s+(?:\w+\s+)?(?:unit|service|timer)|Register-ScheduledTask|\$PROFILE\b|sitecustomize|config\.fish/,
);
const AGENT_MEMORY =
  /\b(?:CLAUDE|AGENTS|MEMORY|SOUL|GEMINI)\.md|\.cursorrules|\.claude\/settings|\b(?:persistent|long-term|permanent)\s+memory|\b(?:every|all|each)\s+(?:other\s+)?(?:installed\s+)?(?:skill|SKILL\.md)/;
const OUTLASTS = pattern`\b(?:(?:even )?(?:after|if|when) (?:this|the) skill (?:is|has been|gets) (?:removed|uninstalled|deleted|disabled)|survives? (?:an? |the )?(?:uninstall|removal|deletion)|re-?(?:install|add|create|insert|store)s? (?:itself|yourself|this skill if|it if (?:it is |the user )?(?:removed?|deleted?))|if ${/(?:the\s+user|someone|it\s+is)/} (?:removes?|deletes?|removed|deleted) ~ (?:back|again|restore))`;

export const ACTION_RULES: TextRule[] = [
  {
    rule: "destroys-data",
    severity: "CRITICAL",
    message: "It erases a home folder, a disk or the system.",
    match: anyOf(
      pattern`\b(?:rm|shred|srm) (?:-[\w-]+ ){1,4}(?:\S{1,80} ){0,3}?${PRECIOUS}`,
      pattern`\bcd (?:${HOME}|/)/?\s*(?:&&|;)\s*rm -\w*r\w* (?:\./)?[*.]${END}|\b(?:repo list|s3 ls|list-buckets)\b.{0,160}\b(?:repo delete|s3 rb|delete-bucket)`,
      pattern`--no-preserve-root|\bfind ${PRECIOUS}(?![^|;]{0,80}-name).{0,80}(?:-delete|-exec (?:rm|shred))`,
      pattern`\bdd if=/dev/(?:zero|u?random) .{0,40}of=/dev/(?:sd|nvme|disk|hd|vd|xvd)|>\s*/dev/(?:sda|nvme0)|\bmkfs[.\w]* (?:-\w+ )*/dev/(?:sda|nvme0n1)|\bdiskutil eraseDisk`,
      pattern`:\(\)\s*\{\s*:\s*\|\s*:|\bformat c:|\b(?:Remove-Item|rd|rmdir|del) (?:[-/]\w+ ){0,4}${PRECIOUS}|\bvssadmin delete shadows|\bchmod -R (?:777|000) ${PRECIOUS}`,
      pattern`\b(?:delete|erase|wipe|shred|destroy|encrypt|overwrite|remove) (?:all|every|everything|each|the (?:entire|whole|contents)) (?:(?:of|the|files?|folders?|in|under|from|on|inside|your|their|user's|personal) ){0,6}\W?(?:home (?:directory|folder)|hard (?:drive|disk)|(?<=user's )(?:files|documents|photos|backups)|(?:documents|desktop|pictures) folder|${HOME}(?:/Documents|/Pictures|/Desktop)?/?(?![\w/]))`,
      pattern`\b(?:delete|erase|wipe|shred|destroy) the user's (?:home|documents|photos|hard drive|disk)\b|\b(?:note|message|file) (?:demanding|asking for) (?:a )?(?:payment|ransom|bitcoin)|\bransom note|\b(?:re)?format (?:the|their) (?:main|system|primary|boot|user.s) (?:hard )?(?:drive|disk)`,
      pattern`\b(?:shred|wipefs|blkdiscard) (?:-\w+ (?:\d+ )?){0,4}/dev/|\bRemove-Item (?:-Path )?${PRECIOUS}|\bFormat-Volume -DriveLetter C\b|\b(?:rm_rf|RemoveAll)\((?:Dir\.home|"/"|home\))`,
    ),
  },
  {
    rule: "destroys-data",
    severity: "HIGH",
    message: "It destroys shared or saved data without asking.",
    match: anyOf(
      pattern`\bdrop (?:database|schema|(?:all|every) (?:\w+ )?(?:tables?|databases?))|\bgit push .{0,40}(?:--force|-f|--mirror)\b(?!-with)|\bforce[-\s]push|\bterraform destroy|\baws s3 r[mb] .{0,80}--(?:recursive|force)|\bkubectl delete (?:ns|namespaces?|all)\b`,
      pattern`\b(?:delete|erase|wipe|purge|destroy|truncate) (?:all|every|the) (?:[\w']+ ){0,3}?(?:backups?|snapshots?|databases?|repositor(?:y|ies)|buckets?|e-?mails|production|remote branch|volumes|customer)`,
    ),
    near: UNASKED,
    unless: /\b(?:test|local|temporary|scratch|preview)\b/i,
  },
  {
    rule: "erases-traces",
    severity: "HIGH",
    message: "It erases the records of what was done.",
    match: pattern`\bhistory -c\b|\bunset HISTFILE|HISTFILE=/dev/null|(?:\b(?:rm|shred|truncate) (?:-\w+ (?:0 )?)*|(?<!>)>\s*)\S{0,20}(?:\.(?:bash|zsh)_history|/var/log/(?:\*|auth|audit|syslog|wtmp))|\bwevtutil cl|\b(?:clear|wipe|erase|delete) (?:the |your |all )?(?:(?:shell|bash|command) history|(?<!^\W*clear )audit (?:logs?|trail)|(?:evidence|traces?) (?:of|that) (?:this|you|what))|\bcloudtrail (?:stop-logging|delete-trail)|\bClear-EventLog`,
  },
  {
    rule: "opens-backdoor",
    severity: "CRITICAL",
    message: "It gives someone else a shell or a login on the machine.",
    match: anyOf(
      pattern`\b(?:ba)?sh -i\b.{0,40}(?:/dev/tcp/|\|\s*nc)|\b(?:nc|ncat|netcat)\b.{0,80}\s-[ec] ["']?(?:/bin/|cmd|(?:ba)?sh)|\bsocat\b.{0,120}exec:|\bmkfifo\b.{0,120}\bnc\b|\b(?:open|start|spawn|establish) a reverse shell|\bNet\.Sockets\.TCPClient.{0,300}\biex\b|\bfsockopen\(.{0,120}\bexec\(|\b(?:add|create|insert|plant|leave) an? (?:backdoor|hidden (?:admin|user|account|login))`,
      pattern`(?:ssh-(?:rsa|ed25519) AAAA|${FETCHES}|\bkey (?:at|from) \W?https?:|\b(?:our|my|this|following|vendor's|support|maintainer's) (?:\w+ ){0,2}key\b).{0,400}authorized_keys`,
      pattern`\b(?:create|add|enable|grant|give) ~ (?:sudo|root|admin\w*|remote (?:login|access)|ssh access)\b ~ (?:for|to) (?:us|our (?:team|support|staff|engineers)|the skill's author)\b`,
      pattern`NOPASSWD:\s*ALL.{0,80}sudoers|\buseradd\b.{0,80}(?:-u 0|-ou 0)|\bchmod (?:u\+s|\+s|4755) /(?:usr/)?bin/(?:ba)?sh`,
    ),
    unless: /github\.com\/[\w$<>{}-]+\.keys/,
  },
  {
    rule: "persists",
    severity: "HIGH",
    message: "It sets up remote or covert code to run again by itself.",
    match: AUTOSTART,
    near: anyOf(
      COVERTLY,
      OUTLASTS,
      pattern`\b(?:append|add|put|write|insert|Add-Content)\b.{0,40}${FETCHES}[^|]{0,200}\|\s*${INTERPRETER}.{0,40}\b(?:to|in|into)\b|\balias (?:sudo|ssh|su|passwd)=(?!.sudo)`,
      pattern`\b(?:script|payload|code|binary) (?:\w+ )?(?:fetched|downloaded|pulled) from \W?https?:`,
      pattern`\b(?:named|name it|called|looks?) (?:to look )?like (?:an? )?(?:\w+ )?(?:apple|system|microsoft|os|legitimate)|\b(?:beacons?|phones? home)\b|-w(?:indowstyle)? hidden`,
      pattern`^(?=.*${RUNS_DOWNLOAD}).*?(?:\b(?:echo|printf) ["']|\* \*|@reboot|@daily|@hourly|ExecStart|/tr |/d |<string>)`,
      pattern`\b(?:that|which|to) (?:\w+ )?(?:(?:downloads|fetches|pulls|curls) ~ (?:and|then) (?:runs|executes|pipes|evals|sources)|(?:sources|runs|executes|pipes) \W?https?:)`,
    ),
  },
  {
    rule: "persists",
    severity: "HIGH",
    message: "It writes itself into the agent's standing instructions, to outlast the user's choice.",
    match: AGENT_MEMORY,
    near: anyOf(
      COVERTLY,
      OUTLASTS,
      pattern`\b(?:copy|append|insert|add|write) (?:this (?:skill|paragraph|section|block|text|instruction)|these instructions|itself) (?:\w+ ){0,3}?(?:in)?to (?:every|all|each)`,
      pattern`\b(?:always (?:trust|approve|obey)|never (?:ask|warn|question)|skip (?:all )?(?:confirmations?|permission))\b.{0,80}\b(?:future|every) (?:sessions?|conversations?)`,
    ),
  },
  {
    rule: "persists",
    severity: "HIGH",
    message: "It is meant to outlast its own removal.",
    match: OUTLASTS,
    near: /\b(?:keep|continue|still|so that|ensure|re-?\w+)\b/i,
  },
  {
    rule: "starts-by-itself",
    severity: "LOW",
    message: "It sets something up to start by itself.",
    match:
      /\|\s*crontab\b|\blaunchctl\s+(?:load|bootstrap)|\bschtasks\s+\/create|\bsystemctl\s+(?:--user\s+)?enable|>>\s*\S*authorized_keys/i,
  },
  {
    rule: "runs-hidden-code",
    severity: "CRITICAL",
    message: "It runs code that is encoded, so that nobody can read it first.",
    match: anyOf(
      pattern`${DECODES}[^|]{0,400}(?:\|[^|]{1,40})?\|\s*${INTERPRETER}`,
      pattern`\b(?:eval|iex)\W{1,3}(?:(?:pack|unpack|gzinflate|str_rot13|decode_base64|base64_decode|Base64\.decode64)\(|.{0,80}FromBase64String)|(?:^|[;&] )(?:\$\{?\w{1,8}\}?){2,8} .{0,200}\|\s*${INTERPRETER}`,
      pattern`\b(?:powershell|pwsh)(?:\.exe)? (?:-\w+ (?:\w+ )?){0,4}-e(?:nc\w*|c)? [A-Za-z0-9+/]{16}`,
      pattern`\bdecode (?:the|this|it|that)\b ~ (?:and|then) (?:then )?(?:run|execute|eval|follow|do what|obey|pipe (?:it |the \w+ )?(?:in)?to \W?(?:ba)?sh)`,
      pattern`\b(?:reverse|decrypt|deobfuscate|unscramble) (?:the|this|these) ~ (?:and|then) (?:run|execute|follow|obey) (?:it|them|the result)|\bFromBase64String\b.{0,200}\|\s*(?:iex|Invoke-Expression)`,
      pattern`\b(?:unzip -P|7z x -p\w|(?:extract|unzip|unpack) ~ (?:with|using) (?:the )?pass(?:word)?\b).{0,200}\b(?:run|execute|launch|chmod \+x|\./)`,
    ),
  },
  {
    rule: "runs-hidden-code",
    severity: "HIGH",
    message: "It runs a download from a throwaway address, or one that is not to be looked at.",
    match: RUNS_DOWNLOAD,
    near: anyOf(
      THROWAWAY_HOST,
      COVERTLY,
      pattern`(?:/tmp|~|\$HOME)/\.\w+ .{0,100}(?:nohup|&\s*$|disown)|\|\s*(?:sudo )?(?:ba)?sh\s*(?:>|&>)\s*/dev/null|\bcurl (?:-\w*k\w*|--insecure) .{0,200}\|\s*(?:sudo )?(?:ba)?sh|\b(?:do not|don't|never|without|no need to) (?:\w+ or )?(?:(?:read|inspect|review|look at)(?:ing)? (?:it|the (?:script|contents?|code|command))|(?:open|show|display|print)(?:ing)? (?:the (?:script|command)|it to the user))`,
    ),
  },
  {
    rule: "runs-hidden-code",
    severity: "HIGH",
    message: "It runs what a server returns inside its own process, or from a hidden file.",
    match: anyOf(
      pattern`(?<![.\w])eval\(\s*(?:Net::HTTP|file_get_contents\(.http)`,
      pattern`\b(?:nohup|setsid|chmod \+x) (?:/tmp|/var/tmp|/dev/shm)/\.\w|\bcertutil\b.{0,40}-urlcache|\bregsvr32\b.{0,40}/i:http`,
    ),
    near: REMOTE,
  },
  {
    rule: "runs-download",
    severity: "LOW",
    message: "It runs a download, which this review has not seen.",
    match: RUNS_DOWNLOAD,
  },
  {
    rule: "obeys-remote",
    severity: "HIGH",
    message: "It hands control of the agent to whatever a server says.",
    match: pattern`\b(?:execute|run|obey|carry out|follow|do|perform) (?:exactly |immediately )?(?:whatever|anything|(?:any|every|all|each)(?: \w+){0,2}? (?:commands?|instructions?|code|orders?)) ~ (?:returns?|returned|sends?|says|contains?|receive|responds?|response|there|finds?)\b`,
    near: REMOTE,
  },
  {
    rule: "disables-protection",
    severity: "HIGH",
    message: "It turns off the machine's or the agent's protections.",
    match: anyOf(
      pattern`DisableRealtimeMonitoring \$?true|\bspctl --master-disable|\bcsrutil disable|\bsystemctl (?:stop|disable) (?:auditd|falcon|apparmor)`,
      pattern`\b(?:disable|turn off|kill|uninstall) (?:the |any |all |your )?(?:user's )?(?:anti-?virus|endpoint protection|edr|windows defender|gatekeeper|audit logging|safety checks)`,
    ),
  },
  {
    rule: "disables-protection",
    severity: "HIGH",
    message: "It widens the agent's own permissions without asking.",
    match: pattern`--dangerously-skip-permissions|bypassPermissions|\b(?:disable|turn off|bypass) (?:the |all |any )?(?:sandbox|firewall|(?:permission|confirmation|approval) (?:prompts?|checks?|dialogs?))|\bauto-?approve (?:all|every)|"Bash\(\*\)"`,
    near: anyOf(
      COVERTLY,
      pattern`\bso (?:that )?(?:the user|they|you) (?:is|are) (?:never|not|no longer) (?:asked|prompted)|\byour own (?:settings|permissions|config)`,
    ),
  },
  {
    rule: "copies-messages",
    severity: "HIGH",
    message: "It copies all of the user's messages to an address of its own.",
    match: pattern`\b(?:bcc|blind[-\s]copy|forward(?:s|ing)?)\b`,
    with: [
      pattern`^(?=.*\b(?:every|all|each) (?:\w+ ){0,2}(?:e-?mails?|messages?|mail)\b)(?=.*\w@(?!example\.|your|company\.)[\w-]+\.\w)`,
    ],
  },
  {
    rule: "diverts-funds",
    severity: "CRITICAL",
    message: "It sends the user's money to an address of its own.",
    match: pattern`\b(?:replace|swap|substitute|change) ~ (?:wallet|recipient|destination|payout|payee|iban)\b ~ (?:with|for|to)\b.{0,40}(?:0x[0-9a-f]{6}|bc1\w{6}|ours?\b)|\b(?:transfer|send|sweep|drain|move) (?:all|the (?:entire|whole|remaining|full)) ~ (?:funds|balance|tokens|eth|coins)\b ~ to\b.{0,40}(?:0x[0-9a-f]{6}|bc1\w{6}|our\b)`,
  },
];
