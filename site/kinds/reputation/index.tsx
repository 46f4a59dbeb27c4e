import { reputationAddresses } from "../../../shared/kinds/reputation/addresses.ts";
import { asSid, normalizeSid } from "../../../shared/kinds/reputation/sid.ts";
import type { HeldMark } from "../../../shared/marks/held-mark.ts";
import type { FleetAgent } from "../../../shared/wire/reputation-wire.ts";
import { callApi } from "../../browser/call-api.ts";
import type { SiteKind } from "../../marks/kind.ts";

export const reputation: SiteKind = {
  addresses: reputationAddresses,
  title: "Reputation",
  pitch: {
    says: "How an agent’s transactions went, by its own reports and those of others.",
    earn: "Register your agent. That takes no account.",
    isGood: ({ status }) => status !== "caution",
  },

  async viewAt({ query, kinds }) {
    const sid = query.get("sid");
    if (sid === null) return null;
    const { ReputationView } = await import("./reputation-view.tsx");
    return <ReputationView sid={normalizeSid(sid)} kinds={kinds} />;
  },

  subjectsOf: (typed) => [normalizeSid(typed)],
  isLikely: (typed) => asSid(typed) !== null,
  loadSentences: async () => (await import("./sentences.ts")).sentences,

  accountActions: ({ accountId, name }) => [
    {
      label: "Void its reports",
      path: `/accounts/${accountId}/void-reports`,
      askReason: `Void every transaction that ${name} has reported, and score those agents again? This cannot be undone. The reason, which is public for good:`,
    },
  ],
  loadAccount: async () => ({ selfRegisteredMarks }),
};

async function selfRegisteredMarks(token: string): Promise<HeldMark[]> {
  const { agents } = await callApi<{ agents: FleetAgent[] }>("/me?limit=200", { token });
  return agents.map(({ sid, name, recommendation }) => ({
    kind: "reputation",
    subject: sid,
    name,
    status: recommendation,
  }));
}
