import { normalizeCertificateId } from "../../../../shared/kinds/skill/certificate-id.ts";
import { SKILL_FILE } from "../../../../shared/kinds/skill/folder/file-hash.ts";
import type { Holdings } from "../../../marks/withdrawal/holdings.ts";
import { covers } from "../folders/folder-store.ts";
import type { Certifier } from "./certifier.ts";
import { currentRound, type SubmissionStore } from "./submission-store.ts";

interface Context extends Pick<Holdings, "upgrade"> {
  submissions: SubmissionStore;
  certifier: Certifier;
}

export function skillHoldings({ submissions, certifier, upgrade }: Context): Holdings {
  return {
    upgrade,
    subjectOf: (typed) => submissions.get(normalizeCertificateId(typed)).id,
    subjectsOf: ({ accountId }) => submissions.openIdsOf(accountId),
    holderOf: (id) => ({ accountId: submissions.get(id).publisher.accountId }),
    marksOf(id) {
      // One whose payment failed is gone.
      const submission = submissions.find("id", id);
      if (!submission) return [];
      const { status, manifest } = submission;
      const name = `${manifest.name} ${manifest.version ?? ""}`.trim();
      if (status === "APPROVED" || status === "DEPRECATED") return [name];
      return currentRound(submission).outcome === "PENDING" ? [`${name}, in review`] : [];
    },
    dependentsOf(id) {
      const submission = submissions.find("id", id);
      const owner = submission?.publisher.accountId;
      const files = submissions.folders.filesOf(id).filter(({ path }) => path !== SKILL_FILE);
      const copies = (submission ? submissions.alike(submission) : []).filter((copy) =>
        covers(submissions.folders.filesOf(copy.id), files),
      );
      return copies.flatMap((copy) => (copy.id !== id && copy.publisher.accountId === owner ? copy.id : []));
    },
    waitingOn: (id) =>
      submissions
        .waiting(submissions.find("id", id)?.publisher.accountId ?? "")
        .flatMap((waiting) => (submissions.suspendedVersions(waiting).includes(id) ? waiting.id : [])),
    withdraw: (id, reason) => void certifier.withdraw(submissions.get(id), reason),
    lifted(id) {
      const submission = submissions.find("id", id);
      if (submission) certifier.resume(submission);
    },
  };
}
