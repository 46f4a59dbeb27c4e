import { RecordReadings } from "../../../marks/record-readings.ts";
import { skillsOf } from "./object.ts";
import type { SkillRecord } from "./registry.ts";

const MAX_COUNTED = 10_000;

// Views ride along with the next reading, so that a view costs no write.
export const unreportedViews = new Map<string, number>();

export const skillReadings = new RecordReadings<SkillRecord>("skill.v2", {
  registry: skillsOf,
  read(env, id) {
    const views = unreportedViews.get(id);
    unreportedViews.delete(id);
    return skillsOf(env).record(id, views);
  },
  isUnsettled: ({ verification: { status, payloadHash, onChain } }) =>
    status === "PENDING" || (payloadHash !== null && onChain === null),
});

export function viewCounter(id: string): () => void {
  return () => {
    if (unreportedViews.size >= MAX_COUNTED && !unreportedViews.has(id)) unreportedViews.clear();
    unreportedViews.set(id, (unreportedViews.get(id) ?? 0) + 1);
  };
}
