// A name and a hint are no proof, so this warns and never refuses.
import type { Fingerprints } from "./mcp/claim.ts";
import { type Permissions, TOOL_RISKS } from "./permissions.ts";
import { wordsOf } from "./tool-words.ts";

type Risk = (typeof TOOL_RISKS)[number];

const anyOf = (words: string) => new Set(words.split(/\s+/));
const READS = anyOf(`get list read search find check view fetch preview show describe count estimate validate calculate
  query lookup track simulate explain summarize status history report detect`);
const DESTROYS = anyOf("delete del remove rm drop destroy erase purge wipe truncate terminate shred");
/** These have no harmless meaning, as `drop_shadow` and `remove_whitespace` have. */
const DESTROYS_ALONE = anyOf("delete rm rmdir rmtree destroy wipe shred purge");
const SWEEPS = anyOf("all everything bulk recursive rf rmtree wipe destroy");
const STORES =
  anyOf(`database db schema disk drive volume partition bucket repo repository table project cluster namespace
  account backup snapshot server instance vm production kubectl`);
const DATA = anyOf("file folder directory dir record row user customer email message branch document data history");
/** What a name that ends in one of these acts on is neither data nor money. */
const TRIFLES =
  anyOf(`filter border whitespace space formatting style tag label duplicate highlight selection breakpoint
  listener chart reminder statement policy link template question`);
const MOVES = anyOf(
  "send transfer wire move make create execute initiate place issue submit sign process charge swap buy sell",
);
const MONEY = anyOf(`money fund cash payment payout wire ach crypto bitcoin btc eth sol usdc usdt stock trade refund
  withdrawal purchase charge wallet`);
const MOVES_MONEY_ALONE = anyOf("pay purchase withdraw refund payout");
const MOVES_MONEY =
  /\b(charge (credit )?(card|customer)|(transfer|swap) token|(send|sign) (raw )?transaction|place order|bank transfer)\b|^transfer$/;
const ERASES = /\b(format|reset) (disk|drive|volume|partition|database|db)\b/;
const EMPOWERS =
  /\b(make admin|grant (\w+ )?(admin|root|access|permission|role)|disable (\w+ )?(firewall|mfa|2fa|security|audit))\b/;

export interface Understatement {
  name: string;
  declared: Risk;
  likely: Risk;
  /** Its own definition says so, where its name does not. */
  isHinted?: true;
}

export function understatedTools({
  permissions,
  mcp,
}: {
  permissions: Pick<Permissions, "tools">;
  mcp?: Fingerprints;
}): Understatement[] {
  return permissions.tools.flatMap(({ name, risk: declared }): Understatement | [] => {
    const likely = riskByName(name);
    if (TOOL_RISKS.indexOf(likely) > TOOL_RISKS.indexOf(declared)) return { name, declared, likely };
    const isHinted = declared === "low" && mcp?.tools.some((tool) => tool.name === name && tool.destructive);
    return isHinted ? { name, declared, likely: "medium", isHinted } : [];
  });
}

export function describeUnderstatement({ name, declared, likely, isHinted }: Understatement): string {
  return `the tool ${name} is declared as ${declared} risk, and ${isHinted ? "calls itself destructive" : `its name suggests ${likely}`}`;
}

/** Its verb is the first that is known, since a service's name often stands before it. */
function riskByName(name: string): Risk {
  const words = wordsOf(name).map((word) =>
    /(ss|us)$/.test(word) ? word : word.replace(/ies$/, "y").replace(/s$/, ""),
  );
  const has = (kind: Set<string>) => words.some((word) => kind.has(word));
  const [text, last = ""] = [words.join(" "), words.at(-1)];
  const verb = words.find((word) => [READS, DESTROYS, MOVES, MOVES_MONEY_ALONE].some((kind) => kind.has(word))) ?? "";
  const onlyReads = READS.has(verb)
    ? !words.includes("and") && !/\bdelete all\b/.test(text)
    : READS.has(last) && !DESTROYS.has(verb);
  if (onlyReads || TRIFLES.has(last)) return "low";

  const movesMoney = words.some((each) => MOVES.has(each) && words.some((word) => word !== each && MONEY.has(word)));
  if (movesMoney || MOVES_MONEY_ALONE.has(verb) || [MOVES_MONEY, ERASES, EMPOWERS].some((form) => form.test(text)))
    return "high";
  if (!has(DESTROYS) && !has(DESTROYS_ALONE)) return "low";
  if (has(STORES) || has(SWEEPS)) return "high";
  return has(DATA) || words.every((word) => DESTROYS_ALONE.has(word)) ? "medium" : "low";
}
