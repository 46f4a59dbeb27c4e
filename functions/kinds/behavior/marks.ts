import type { Hex } from "../../../shared/hex.ts";
import { behaviorAddresses } from "../../../shared/kinds/behavior/addresses.ts";
import { behaviorCaveats, behaviorVerdictOf } from "../../../shared/kinds/behavior/verdict.ts";
import { normalizeAgentId } from "../../../shared/marks/agent-id.ts";
import { basisOnBadge } from "../../../shared/marks/caveats.ts";
import { recordMarks } from "../../marks/record-marks.ts";
import { RecordReadings } from "../../marks/record-readings.ts";
import { licensesOf } from "./object.ts";
import type { BehaviorRecord } from "./views.ts";

export const behaviorReadings = new RecordReadings<BehaviorRecord>("behavior.v2", {
  registry: licensesOf,
  read: (env, subject) => licensesOf(env).record(subject),
  isUnsettled: ({ awaitsAnchor }) => awaitsAnchor,
});

export const behaviorMarks = recordMarks({
  addresses: behaviorAddresses,
  normalize: normalizeAgentId,
  readings: behaviorReadings,
  markOf: ({ data }) => ({
    subject: data.agentId,
    name: data.agentName,
    status: behaviorVerdictOf(data).status,
    score: data.license.status === "active" ? (data.btsScore?.display ?? null) : null,
    issuedAt: data.btsScore?.computedAt ?? null,
    statementId: ((data.revocation ?? data.btsScore)?.statementId ?? null) as Hex | null,
    ...behaviorCaveats(data),
  }),
  faceOf: ({ data }, { basis }) => ({
    ...behaviorVerdictOf(data),
    ...basisOnBadge(basis),
    subject: data.agentId,
    keep: "start",
  }),
});
