import { cardAddresses } from "../../../shared/kinds/card/addresses.ts";
import type { CliKind } from "../../marks/kind.ts";

export const card: CliKind = {
  addresses: cardAddresses,
  loadRules: async () => (await import("../../../shared/kinds/card/index.ts")).cardRules,
  commands: {
    anyone: [
      {
        usage: "verify-trust-card",
        description: "check a card, its proof or a saved API reply; exits as verify does",
        load: async () => (await import("./verify-card.ts")).defineVerifyTrustCard,
      },
      {
        usage: "verify-badge-file",
        description: "check a card's badge, and what it draws; exits as verify does",
        load: async () => (await import("./verify-card.ts")).defineVerifyBadgeFile,
      },
      {
        usage: "policy",
        description: "gate a deploy on a Trust Card",
        load: async () => (await import("./policy-check.ts")).definePolicyCheck,
      },
      {
        usage: "verify-portal",
        description: "find any changed, missing or extra file of a portal, and any card or badge that does not verify",
        load: async () => (await import("./verify-portal.ts")).defineVerifyPortal,
      },
    ],
    holders: [
      {
        usage: "init",
        description: "write an agent's manifest: empty, or drafted from an MCP server's tools",
        load: async () => (await import("./init.ts")).defineInit,
      },
      {
        usage: "notarize",
        description: "have a manifest notarized; writes trust_card.json, badge.svg and trust/",
        load: async () => (await import("./notarize.ts")).defineNotarize,
      },
      {
        usage: "revoke-card <agent-id>",
        description: "revoke an agent's Trust Cards",
        load: async () => (await import("./revoke-card.ts")).defineRevokeCard,
      },
      {
        usage: "portal-build",
        description: "make a static site of the cards notarized here, with their badges and proofs",
        load: async () => (await import("./portal-build.ts")).definePortalBuild,
      },
      {
        usage: "trust-serve",
        description: "serve a portal, with GET /api/trust/:agentId and /api/badge/:agentId",
        load: async () => (await import("./trust-serve.ts")).defineTrustServe,
      },
    ],
  },
  loadDemo: async () => ({ seed: (await import("./demo.ts")).seedCard }),
};
