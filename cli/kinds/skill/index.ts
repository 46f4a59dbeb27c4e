import { skillAddresses } from "../../../shared/kinds/skill/addresses.ts";
import type { CliKind } from "../../marks/kind.ts";

export const skill: CliKind = {
  addresses: skillAddresses,
  loadRules: async () => (await import("../../../shared/kinds/skill/index.ts")).skillRules,
  commands: {
    holders: [
      {
        usage: "skill",
        description: "review and submit a skill; anyone can check its certificate",
        load: async () => (await import("./skill.ts")).defineSkill,
      },
    ],
    issuer: [
      {
        usage: "flags",
        description: "decide on reports about certified skills",
        load: async () => (await import("./flags.ts")).defineFlags,
      },
    ],
  },
  loadDemo: async () => ({ seed: (await import("./demo.ts")).seedSkill }),
};
