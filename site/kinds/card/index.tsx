import { cardAddresses } from "../../../shared/kinds/card/addresses.ts";
import { cardName, normalizeCardName } from "../../../shared/kinds/card/card-name.ts";
import type { SiteKind } from "../../marks/kind.ts";

/** Where a dropped card waits for the page that checks it. */
export const HANDED_OVER = "droppedCard";

export const card: SiteKind = {
  addresses: cardAddresses,
  title: "Trust Card",
  pitch: {
    says: "The permissions that one version of an agent declared, and the tools that its MCP server served.",
    earn: "Describe your agent in a manifest, and have it notarized.",
    isGood: ({ score }) => (score ?? 0) >= 80,
  },

  async viewAt({ query, kinds }) {
    const agentId = query.get("card");
    if (agentId === null) return null;
    const { CardView } = await import("./card-view.tsx");
    return <CardView name={cardName(agentId, query.get("version"))} kinds={kinds} />;
  },

  subjectsOf: (typed) => [normalizeCardName(typed)],
  /** The file itself is checked, since a forged one names a real agent too. */
  pageOfText(text) {
    if (!/^\s*(<.*<metadata id="proofmark|\{(?=.*"signatures").*"notarized")/s.test(text)) return null;
    sessionStorage.setItem(HANDED_OVER, text);
    return "/trust/verify/";
  },

  loadSentences: async () => (await import("./sentences.ts")).sentences,
  statusPathOf: ({ subject, claims }) => cardAddresses.pagePath(cardName(subject, claims.version as string | null)),
};
