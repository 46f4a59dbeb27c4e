import type { FullRecord } from "../../../shared/kinds/skill/reply-schemas.ts";
import { SEVERITIES } from "../../../shared/review/findings/severity.ts";
import { Section } from "../../components/layout.tsx";
import { Result, type Signal } from "../../components/results.tsx";
import { SERVERS_WORD } from "../../marks/provenance.tsx";

const REMITS: Record<string, string> = {
  instructions: "Rules on overriding the user, concealment and hidden text.",
  actions: "Rules on sending private data away, destruction, persistence and hidden code.",
  declarations: "Rules that hold what the text does against what it declares.",
};
export const SIGNALS: Record<string, Signal> = { HIGH: "no", CRITICAL: "no" };

const votesOf = ({ rounds }: FullRecord) => rounds.at(-1)?.verdicts ?? [];
const isOpen = ({ rounds }: FullRecord) => rounds.at(-1)?.outcome === "PENDING";

export const findingsShown = (record: FullRecord) =>
  votesOf(record)
    .flatMap((vote) => vote.findings)
    .sort(
      (a, b) =>
        SEVERITIES.indexOf(b.severity) - SEVERITIES.indexOf(a.severity) ||
        (a.path ?? "").localeCompare(b.path ?? "") ||
        a.line - b.line,
    );

export function Findings({ record }: { record: FullRecord }) {
  const findings = findingsShown(record);
  return (
    <Section title="Findings" note={SERVERS_WORD}>
      {findings.length === 0 && <p class="muted">The review found nothing to note{isOpen(record) && " so far"}.</p>}
      <ul class="results">
        {findings.map(({ rule, severity, path, line, excerpt, message }) => (
          <Result
            key={`${rule} ${path} ${line} ${message}`}
            signal={SIGNALS[severity] ?? "neutral"}
            title={`${path ? `${path}, line` : "Line"} ${line}: ${rule}`}
            label={severity.toLowerCase()}
          >
            {message}
            {excerpt && <code class="fix">{excerpt}</code>}
          </Result>
        ))}
      </ul>
    </Section>
  );
}

export function Council({ record }: { record: FullRecord }) {
  const votes = votesOf(record);
  // Green ticks would speak for a skill that is not certified.
  const assent = record.valid ? "yes" : "neutral";
  return (
    <Section
      title={record.rounds.length > 1 ? "Who sat in the re-audit" : "Who sat on the council"}
      note={SERVERS_WORD}
    >
      <ul class="results">
        {votes.map(({ validator, type, model, verdict }) => (
          <Result
            key={`${type} ${validator}`}
            signal={verdict === "SAFE" ? assent : "no"}
            title={validator}
            label={verdict === "SAFE" ? "no objection" : "rejects"}
          >
            {type === "model" ? `The language model ${model}.` : REMITS[validator]}
          </Result>
        ))}
      </ul>
      <p class="muted">
        {isOpen(record) && "This round is still open, and more votes may come. "}
        {votes.some(({ type }) => type === "model") ? "Rules and models are" : "Rules alone are"} a screen, not a
        guarantee.
      </p>
    </Section>
  );
}
