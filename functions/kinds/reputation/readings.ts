import type { ReputationProfile } from "../../../shared/kinds/reputation/reply-schemas.ts";
import { RecordReadings } from "../../marks/record-readings.ts";
import { reputationsOf } from "./object.ts";

export const reputationReadings = new RecordReadings<ReputationProfile>("reputation.v2", {
  registry: reputationsOf,
  read: (env, sid) => reputationsOf(env).profile(sid),
});
