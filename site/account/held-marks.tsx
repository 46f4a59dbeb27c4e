import { useState } from "preact/hooks";
import type { FleetAgent } from "../../shared/client/reputation-wire.ts";
import { agentEmbedOf, verifyPathOf } from "../../shared/marks/addresses.ts";
import type { HeldMark } from "../../shared/marks/held-mark.ts";
import { callApi } from "../call-api.ts";
import { EmbedPanel } from "../components/embed-panel.tsx";
import { Pending, Section } from "../components/layout.tsx";
import { brand, publicUrl } from "../page.ts";
import { useAsync } from "../use-async.ts";

const KIND_NAMES = {
  card: "Trust Card",
  behavior: "Behavior score",
  reputation: "Reputation",
  skill: "Skill certificate",
};

export function HeldMarks({ token, isOperator }: { token: string; isOperator: boolean }) {
  const { value: marks, error } = useAsync(async (): Promise<HeldMark[]> => {
    if (isOperator) return (await callApi<{ marks: HeldMark[] }>("/api/account/marks", { token })).marks;
    const { agents } = await callApi<{ agents: FleetAgent[] }>("/me?limit=200", { token });
    return agents.map(({ sid, name, recommendation }) => ({
      kind: "reputation",
      subject: sid,
      name,
      status: recommendation,
    }));
  }, [token]);
  return (
    <Section title="Agents and skills">
      {!marks && <Pending error={error} what="your marks" />}
      {marks?.length === 0 && (
        <p class="muted">
          None yet. Trust Cards, behavior scores, reputations and skill certificates are made with the command-line tool
          or the <a href="/docs/">API</a>.
        </p>
      )}
      {marks?.map((mark) => (
        <HeldCard key={`${mark.kind} ${mark.subject}`} mark={mark} />
      ))}
    </Section>
  );
}

function HeldCard({ mark }: { mark: HeldMark }) {
  // A long list must not fetch every badge.
  const [isOpen, setOpen] = useState(false);
  return (
    <article class="card">
      <h3>
        <a href={verifyPathOf(mark.kind, mark.subject)}>{mark.name}</a> <span class="label neutral">{mark.status}</span>
      </h3>
      <p class="muted">
        {KIND_NAMES[mark.kind]} · {mark.subject}
      </p>
      <details onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
        <summary>Badge</summary>
        {isOpen && (
          <EmbedPanel
            embedFor={(look) => agentEmbedOf(mark, { ...look, baseUrl: publicUrl, brand })}
            version={mark.status}
          />
        )}
      </details>
    </article>
  );
}
