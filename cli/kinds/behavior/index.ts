import { Option } from "commander";
import { behaviorAddresses } from "../../../shared/kinds/behavior/addresses.ts";
import type { CliKind } from "../../marks/kind.ts";

export const behavior: CliKind = {
  addresses: behaviorAddresses,
  loadRules: async () => (await import("../../../shared/kinds/behavior/index.ts")).behaviorRules,
  commands: {
    holders: [
      {
        usage: "audit",
        description: "check a telemetry batch against its raw event log, and sign it; exits 1 on a mismatch (auditor)",
        load: async () => (await import("./audit.ts")).defineAudit,
      },
    ],
    issuer: [
      {
        usage: "licenses",
        alias: "license",
        description: "manage license keys",
        load: async () => (await import("./licenses.ts")).defineLicenses,
      },
      {
        usage: "auditors",
        alias: "auditor",
        description: "who may sign aegis-verified batches",
        load: async () => (await import("./auditors.ts")).defineAuditors,
      },
    ],
  },
  loadDemo: async () => ({ seed: (await import("./demo.ts")).seedBehavior }),
  verifyOptions: () => [new Option("--mirror <url>", "the Hedera mirror node to ask (default: the issuer's choice)")],
};
