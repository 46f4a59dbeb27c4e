import { domainAddresses } from "../../../shared/kinds/domain/addresses.ts";
import type { CliKind } from "../../marks/kind.ts";

export const domain: CliKind = {
  addresses: domainAddresses,
  loadRules: async () => (await import("../../../shared/kinds/domain/index.ts")).domainRules,
  commands: {
    anyone: [
      {
        usage: "status <target>",
        description: "ask the issuer about a domain or hash; exits 0 verified, 1 not, 2 unknown",
        load: async () => (await import("./status.ts")).defineStatus,
      },
    ],
    holders: [
      {
        usage: "domain",
        description: "earn a domain's mark",
        load: async () => (await import("./domain.ts")).defineDomain,
      },
      {
        usage: "attest <target>",
        description: "attest a domain, a document, an article or an e-mail address",
        load: async () => (await import("./attest.ts")).defineAttest,
      },
      {
        usage: "revoke <target>",
        description: "revoke a target's latest attestation",
        load: async () => (await import("./revoke.ts")).defineRevoke,
      },
    ],
    issuer: [
      {
        usage: "subscribe <domain>",
        description: "grant, change or remove a domain's subscription",
        load: async () => (await import("./subscribe.ts")).defineSubscribe,
      },
      {
        usage: "unblock <target>",
        description: "let a holder earn a mark again after you revoked it",
        load: async () => (await import("./unblock.ts")).defineUnblock,
      },
    ],
  },
  async loadDemo() {
    const { seedDomains, welcome } = await import("./demo.ts");
    return { seed: seedDomains, welcome };
  },
  loadSubjects: async () => (await import("./typed-target.ts")).typedTargets,
  loadRehearsal: async () => (await import("./rehearsal.ts")).rehearsal,
  rebuildingOutbox: "domains",
};
