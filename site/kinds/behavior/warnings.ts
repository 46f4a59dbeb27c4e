import { ENOUGH_EVENTS, RECENT_DAYS } from "../../../shared/kinds/behavior/verdict.ts";
import type { PublicScoreResponse } from "../../../shared/wire/behavior-wire.ts";

const WORDS: Record<string, string> = {
  thin_evidence: `The evidence is thin: by the server’s count, it reported fewer than ${ENOUGH_EVENTS} events in ${RECENT_DAYS} days.`,
  recently_flagged: `It was recently flagged: the server says that an earlier batch, within ${RECENT_DAYS} days, was rated FLAGGED.`,
};

export function warningsInWords({ warnings = [] }: Pick<PublicScoreResponse, "warnings">): string[] {
  return warnings.flatMap((code) => WORDS[code] ?? []);
}
