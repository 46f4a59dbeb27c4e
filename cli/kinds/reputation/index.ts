import { reputationAddresses } from "../../../shared/kinds/reputation/addresses.ts";
import type { CliKind } from "../../marks/kind.ts";

export const reputation: CliKind = {
  addresses: reputationAddresses,
  loadRules: async () => (await import("../../../shared/kinds/reputation/index.ts")).reputationRules,
  commands: {
    issuer: [{ group: "accounts", load: async () => (await import("./void-reports.ts")).addVoidReports }],
  },
  loadDemo: async () => ({ seed: (await import("./demo.ts")).seedReputation }),
};
