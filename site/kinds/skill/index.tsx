import { skillAddresses } from "../../../shared/kinds/skill/addresses.ts";
import {
  asCertificateId,
  CERTIFICATES_PATH,
  normalizeCertificateId,
} from "../../../shared/kinds/skill/certificate-id.ts";
import type { ListingPage } from "../../../shared/kinds/skill/reply-schemas.ts";
import { callApi } from "../../browser/call-api.ts";
import type { SiteKind } from "../../marks/kind.ts";

const fileHashOf = (typed: string) => /^(?:sha256:)?([0-9a-f]{64})$/i.exec(typed.trim())?.[1];

export const skill: SiteKind = {
  addresses: skillAddresses,
  title: "Skill certificate",
  pitch: {
    says: "That one exact version of a skill passed a review for harmful instructions and code.",
    earn: "Submit its folder for review.",
    isGood: ({ status }) => status === "verified",
  },

  async viewAt({ query, kinds }) {
    const id = query.get("certificate");
    if (id === null) return null;
    const { CertificateView } = await import("./certificate-view.tsx");
    return <CertificateView id={normalizeCertificateId(id)} kinds={kinds} />;
  },

  subjectsOf(typed) {
    const hash = fileHashOf(typed);
    return hash ? certificatesOf(hash) : [normalizeCertificateId(typed)];
  },
  isLikely: (typed) => Boolean(asCertificateId(typed) ?? fileHashOf(typed)),
  async pageOfText(text) {
    if (!/^\s*---/.test(text)) return null;
    const { sourceHashOf } = await import("../../../shared/kinds/skill/file/source-hash.ts");
    const [id] = await certificatesOf(sourceHashOf(text));
    return id ? skillAddresses.pagePath(id) : null;
  },

  loadSentences: async () => (await import("./sentences.ts")).sentences,
  loadConsole: async () => ({ Flags: (await import("./console.tsx")).Flags }),
};

/** One that stands comes first. */
async function certificatesOf(sourceHash: string): Promise<string[]> {
  const { certificates } = await callApi<ListingPage>(`${CERTIFICATES_PATH}?sourceHash=${sourceHash}`);
  return certificates
    .sort((a, b) => Number(b.valid) - Number(a.valid))
    .map(({ id }) => id)
    .slice(0, 1);
}
