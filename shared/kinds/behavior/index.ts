import { asAgentId, normalizeAgentId } from "../../marks/agent-id.ts";
import type { KindRules } from "../../marks/kind.ts";
import { behaviorAddresses } from "./addresses.ts";
import { checkHederaAnchor } from "./hedera-step.ts";
import { behaviorStanding } from "./standing.ts";

export const behaviorRules: KindRules = {
  addresses: behaviorAddresses,
  standing: behaviorStanding,
  subjectOnPage({ query, nameInPath }) {
    // Many a site has pages under /verify/. Those that no agent can be named after are none of ours.
    if (nameInPath) return asAgentId(nameInPath);
    const agentId = query.get("agent");
    return agentId === null ? null : normalizeAgentId(agentId);
  },
  moreSteps: { hedera: checkHederaAnchor },
};
