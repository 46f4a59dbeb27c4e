import { cardAddresses } from "../../../shared/kinds/card/addresses.ts";
import type { VersionPage } from "../../../shared/kinds/card/card.ts";
import { usePages } from "../../browser/use-pages.ts";
import { More, Pending, Section, Time } from "../../components/layout.tsx";
import { SERVERS_WORD } from "../../marks/provenance.tsx";

export function Versions({ agentId, shown }: { agentId: string; shown: string }) {
  const { pages, error, more } = usePages<VersionPage>(`/api/trust/${agentId}/versions`);
  return (
    <Section title="What changed between versions" note={SERVERS_WORD}>
      <ol class="timeline">
        {pages
          .flatMap((page) => page.versions)
          .map(({ version, shieldScore, issuedAt, revokeReason, changes }) => (
            <li key={version}>
              <p>
                {version === shown ? (
                  <strong>{version}</strong>
                ) : (
                  <a href={cardAddresses.pagePath(`${agentId}@${version}`)}>{version}</a>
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
