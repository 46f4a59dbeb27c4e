import type { CardClaims, TrustReply, VersionPage } from "../../shared/cards/card.ts";
import { verifyPathOf } from "../../shared/marks/addresses.ts";
import { formatTime } from "../../shared/time.ts";
import { More, Pending, Section, Time } from "../components/layout.tsx";
import { MarkPage } from "../components/mark-page.tsx";
import type { Wording } from "../components/mark-verdict.tsx";
import { loadVerifier } from "../load-verifier.ts";
import { brand } from "../page.ts";
import { usePages } from "../use-pages.ts";
import { CardDetails } from "./card-details.tsx";

export const TIER_SIGNALS = { "low-risk": "yes", "medium-risk": "neutral", "high-risk": "no" } as const;

export function CardView({ name }: { name: string }) {
  const [agentId = "", version] = name.split("@");
  // What was asked for takes the reply's place, so that the check also shows that this is that agent's card.
  const check = async (reply: TrustReply) =>
    (await loadVerifier()).checkCardFile(JSON.stringify({ ...reply, agentId, ...(version && { version }) }));
  return (
    <MarkPage
      kind="card"
      subject={name}
      noun="Trust Card"
      path={`/api/trust/${agentId}${version ? `?version=${encodeURIComponent(version)}` : ""}`}
      wording={wording}
      check={check}
    >
      {(reply) => (
        <>
          <CardDetails claims={reply.card.statement.claims as CardClaims} />
          <Versions agentId={agentId} shown={reply.version} />
          <p>
            <a href="/trust/verify">Check another agent, or a card or badge that you were given</a>
          </p>
        </>
      )}
    </MarkPage>
  );
}

function wording({ agentId, version, shieldScore, tier, revoked, revokeReason, card }: TrustReply): Wording {
  if (revoked)
    return {
      signal: "no",
      title: `The card of ${agentId} ${version} is revoked`,
      lines: [`The reason given: “${revokeReason}”`],
    };
  return {
    stands: true,
    signal: TIER_SIGNALS[tier],
    title: `${agentId} ${version} is notarized as ${tier}`,
    lines: [
      `${brand} signed the declared permissions of “${card.statement.claims.name}” on ${formatTime(card.statement.issuedAt)}. They score ${shieldScore} out of 100.`,
    ],
  };
}

function Versions({ agentId, shown }: { agentId: string; shown: string }) {
  const { pages, error, more } = usePages<VersionPage>(`/api/trust/${agentId}/versions`);
  return (
    <Section title="What changed between versions">
      <ol class="timeline">
        {pages
          .flatMap((page) => page.versions)
          .map(({ version, shieldScore, issuedAt, revokeReason, changes }) => (
            <li key={version}>
              <p>
                {version === shown ? (
                  <strong>{version}</strong>
                ) : (
                  <a href={verifyPathOf("card", `${agentId}@${version}`)}>{version}</a>
                )}{" "}
                scores {shieldScore}, notarized <Time at={issuedAt} />{" "}
                {revokeReason !== null && <span class="label no">revoked</span>}
              </p>
              <ul class="changes">
                {changeLines(changes).map((line) => (
                  <li key={line}>{line}</li>
                ))}
              </ul>
            </li>
          ))}
      </ol>
      {(pages.length === 0 || error) && <Pending error={error} what="the versions" />}
      <More onClick={more} />
    </Section>
  );
}

function changeLines(changes: VersionPage["versions"][number]["changes"]): string[] {
  if (!changes) return ["The first version"];
  const lines = [...changes.added.map((grant) => `Adds ${grant}`), ...changes.removed.map((grant) => `Drops ${grant}`)];
  return lines.length ? lines : ["The same permissions"];
}
