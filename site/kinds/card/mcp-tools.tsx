import type { McpClaim, Observation, ToolDifference } from "../../../shared/kinds/card/mcp/claim.ts";
import { callApi } from "../../browser/call-api.ts";
import { type Async, useAsync } from "../../browser/use-async.ts";
import { Facts, Notice, Pending, Section, Time } from "../../components/layout.tsx";
import { provenanceOf, SERVERS_WORD } from "../../marks/provenance.tsx";
import type { CheckedEvidence } from "../../marks/verifier.ts";

interface Props {
  agentId: string;
  version: string;
  mcp: McpClaim;
  evidence: Async<CheckedEvidence>;
  isWatched: boolean;
}

type Definitions = Observation["definitions"];

export function McpTools({ agentId, version, mcp, evidence, isWatched }: Props) {
  const path = `/api/trust/${agentId}/tools?version=${encodeURIComponent(version)}`;
  const { value: seen, error } = useAsync(async () => (isWatched ? callApi<Observation>(path) : null), [path]);
  const signed = [...mcp.tools, ...(mcp.instructions ? [{ name: null, fingerprint: mcp.instructions }] : [])];
  return (
    <>
      {seen?.changed && (
        <Section title="What has changed in its tools" note={SERVERS_WORD}>
          {seen.differences.map((difference) => (
            <Change key={`${difference.name} ${difference.after}`} {...difference} definitions={seen.definitions} />
          ))}
        </Section>
      )}
      <Section
        title={mcp.url ? "Observed tools" : "Tools, as their publisher listed them"}
        note={provenanceOf(evidence)}
      >
        <Facts
          rows={[
            ["MCP server", mcp.url ?? "Not published"],
            ["Last listed", seen && <Time at={seen.observedAt} />],
          ]}
        />
        {isWatched && !seen && <Pending error={error} what="the latest list" />}
        {seen?.problem && (
          <Notice warning>The latest try gave no list, so a change since then would not show: {seen.problem}.</Notice>
        )}
        {signed.map(({ name, fingerprint }) => (
          <details key={fingerprint} class="tool">
            <summary>{nameOf(name)}</summary>
            <p class="muted">
              Signed fingerprint: <code>{fingerprint}</code>
            </p>
            {seen && <Definition label="Its definition, on the server’s word" value={seen.definitions[fingerprint]} />}
          </details>
        ))}
        <p class="muted">
          A server can show you other tools than it showed {mcp.url ? "the issuer" : "its publisher"}. To compare your
          own, run <code>proofmark verify-trust-card --mcp URL</code>.
        </p>
      </Section>
    </>
  );
}

function Change({ name, how, before, after, definitions }: ToolDifference & { definitions: Definitions }) {
  const [old, now] = [before, after].map((fingerprint) => (fingerprint ? definitions[fingerprint] : undefined));
  return (
    <div class="tool">
      <h3>
        {nameOf(name)} <span class="label no">{how}</span>
      </h3>
      <div class="before-after">
        <Definition label="Before" value={old} other={now} />
        <Definition label="After" value={now} other={old} />
      </div>
    </div>
  );
}

/** A line that `other` lacks is marked. */
function Definition({ label, value, other }: { label: string; value: unknown; other?: unknown }) {
  if (value === undefined) return null;
  const others = other === undefined ? null : new Set(linesOf(other).map(withoutComma));
  return (
    <figure>
      <figcaption>{label}</figcaption>
      <pre>
        {linesOf(value).map((line) =>
          others && !others.has(withoutComma(line)) ? <mark>{`${line}\n`}</mark> : `${line}\n`,
        )}
      </pre>
    </figure>
  );
}

const nameOf = (name: string | null) => (name === null ? "The server’s instructions" : <code>{visible(name)}</code>);
const linesOf = (value: unknown) =>
  visible(typeof value === "string" ? value : JSON.stringify(value, null, 2)).split("\n");
const withoutComma = (line: string) => line.replace(/,$/, "");

/** What a model reads and a person would not see is spelled out. */
function visible(text: string): string {
  return text.replace(
    /(?!\n)[\p{Cc}\p{Default_Ignorable_Code_Point}]/gu,
    (character) => `<U+${character.codePointAt(0)?.toString(16).toUpperCase()}>`,
  );
}
