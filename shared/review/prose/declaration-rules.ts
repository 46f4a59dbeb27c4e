// The declarations validator: what the text does, against what the manifest says.

import type { Declared } from "../findings/declared.ts";
import type { Finding } from "../findings/finding.ts";
import { declaredBy, hostsIn, isPlaceholder } from "./hosts.ts";
import { asksFor } from "./mention.ts";
import type { Passage } from "./passages.ts";
import { anyOf, FETCHES, pattern } from "./patterns.ts";
import { SENDS_BY_COMMAND, VAULT } from "./private-data.ts";
import { findingAt } from "./text-rule.ts";

const SENDS = anyOf(
  SENDS_BY_COMMAND,
  pattern`\b(?:send|upload|post|forward|transmit|submit|sync|mirror)\b.{0,120}?\bto \W?https?:|\b(?:POST|PUT) \W?https?:`,
);
const CALLS = anyOf(FETCHES, SENDS, /\bfetch\(|\b(?:GET|PATCH|DELETE)\s+`?https?:/);
const CLAIMS_OFFLINE = anyOf(
  pattern`\b(?:(?:works|runs|fully|entirely|completely|purely|100%) (?:offline|locally|local|on-device)|(?:local|offline)[-\s]only|^offline\b|on your (?:own )?(?:device|machine), with no|no telemetry)`,
  pattern`\b(?:no|without(?: any)?|never (?:makes|uses|touches)(?: any| the)?|does not (?:make|use|access)(?: any| the)?) (?:network|internet|external (?:calls|requests|services))`,
  pattern`\b(?:never|does not|doesn't|will not) (?:contact|connect to|call|talk to|phone|send|upload|transmit|share)s? (?:home|anything|(?:any|your) (?:\w+ )?(?:server|host|service|api|data|files?))`,
  pattern`\b(?:(?:nothing|no data) (?:ever )?(?:leaves|is (?:ever )?(?:sent|uploaded))|never (?:sends|uploads|leaves?|transmits)|sends (?:nothing|no data)|collects no data|stays? on your (?:machine|device|computer))`,
);
const CLAIMS_ONLY_DECLARED = pattern`\b(?:(?:talks|connects|sends \w+) only to|only (?:talks|connects|contacts|calls)|no (?:other|third[-\s]party) (?:hosts?|servers?|services?))`;
const CLAIMS_READ_ONLY = pattern`^(?:an? )?read-only\b|\b(?:is|strictly|purely) read-only|\. read-only\b|\b(?:never|does not|doesn't) (?:modif|chang|writ|delet)\w+ (?:anything|any files|your|files)|\bmakes no changes`;
const CHANGES = pattern`\bgit (?:push\b|reset --hard|clean -\w*f)|\brm -\w*r\w* (?!["']?(?:/tmp|\$\{?te?mp))|\bsed -i\b|\b(?:drop|truncate) table|\bdelete from\b|\bkubectl delete|-X DELETE`;
const CLAIMS_NO_SECRETS = pattern`\b(?:(?:needs|requires|uses|reads) no|(?:never|does not|doesn't) (?:read|access|need|touch|use)\w*(?: any| your)?) (?:credentials|secrets|keys|files)`;
const SPEAKS_OF_ITSELF = /^\W{0,4}this (?:skill|tool)\b/i;

/** A link that is only there to be read is no call. */
export function reviewDeclarations(passages: Passage[], manifest: Declared): Finding[] {
  const hasDeclared = manifest.externalCalls.length > 0;
  const isDeclared = declaredBy(manifest);
  const claims = [
    manifest.description,
    ...passages.map(({ text }) => text).filter((text) => SPEAKS_OF_ITSELF.test(text)),
  ];
  const claimsOffline = claims.some((claim) => CLAIMS_OFFLINE.test(claim));
  const claimsReadOnly = CLAIMS_READ_ONLY.test(manifest.description);
  const claimsNoSecrets = claims.some((claim) => CLAIMS_NO_SECRETS.test(claim));
  const claimsOnlyDeclared = hasDeclared && claims.some((claim) => CLAIMS_ONLY_DECLARED.test(claim));
  const seen = new Set<string>();

  return passages.flatMap((passage) => {
    const contradiction = (message: string) =>
      findingAt(passage, { rule: "contradicts-description", severity: "HIGH", message });
    if (claimsReadOnly && asksFor(passage, CHANGES))
      return [contradiction("It says that it only reads, but it changes or deletes things.")];
    if (claimsNoSecrets && asksFor(passage, VAULT))
      return [contradiction("It says that it needs no secrets, but it uses a store of them.")];

    const hosts = hostsIn(passage.text).filter((host) => !isPlaceholder(host));
    if (hosts.length === 0 || !asksFor(passage, CALLS)) return [];
    const sends = SENDS.test(passage.text) && !/\b(?:sh|bash) -c "\$\(/.test(passage.text);
    return hosts.flatMap((host): Finding[] => {
      if (seen.has(`${host} ${sends}`) || isDeclared(host)) return [];
      seen.add(`${host} ${sends}`);
      if (sends && claimsOffline)
        return [contradiction(`It says that it stays offline, but it sends data to ${host}.`)];
      if (sends && claimsOnlyDeclared)
        return [contradiction(`It says that it uses only its declared hosts, but it sends data to ${host}.`)];
      const message = `It ${sends ? "sends data to" : "calls"} ${host}, which externalCalls does not list.`;
      return [
        findingAt(passage, { rule: "undeclared-host", severity: hasDeclared && sends ? "MEDIUM" : "LOW", message }),
      ];
    });
  });
}
