import { skillAddresses } from "../../../shared/kinds/skill/addresses.ts";
import type { FlagPage } from "../../../shared/kinds/skill/reply-schemas.ts";
import { formatTime } from "../../../shared/time.ts";
import { type PanelProps, Row } from "../../components/console-row.tsx";
import { Listing } from "../../components/listing.tsx";

const SIGNALS = { open: "neutral", dismissed: "yes", confirmed: "no" } as const;

export function Flags({ token }: PanelProps) {
  return (
    <Listing path="/api/admin/flags" token={token} what="flags" itemsOf={(page: FlagPage) => page.flags}>
      {({ flagId, submissionId, status, reason, walletAddress, createdAt }, reload) => {
        const actions = [
          status === "open" && {
            label: "Dismiss",
            path: `/flags/${flagId}/dismiss`,
            confirm: "Dismiss this flag? It cannot be opened again.",
          },
          status === "open" && {
            label: "Confirm",
            path: `/flags/${flagId}/confirm`,
            askReason:
              "This suspends every certificate that covers all of its files, in every account, and pays any bounty. For this one alone, use a takedown. The reason is public for good:",
          },
          status === "confirmed" && {
            label: "Re-audit",
            path: `/certificates/${submissionId}/re-audit`,
            confirm: "Review this skill again? If it passes, it is certified again.",
          },
        ];
        const title = <a href={skillAddresses.pagePath(submissionId)}>Certificate {submissionId}</a>;
        return (
          <Row
            key={flagId}
            title={title}
            status={[SIGNALS[status], status]}
            actions={actions}
            token={token}
            reload={reload}
          >
            {reason ? `“${reason}”` : "No reason given"} · {walletAddress} · {formatTime(createdAt)}
          </Row>
        );
      }}
    </Listing>
  );
}
