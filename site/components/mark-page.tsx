import type { ComponentChildren } from "preact";
import { type AgentKind, agentEmbedOf } from "../../shared/marks/addresses.ts";
import { ApiError, callApi } from "../call-api.ts";
import { brand, publicUrl } from "../page.ts";
import { type Async, useAsync } from "../use-async.ts";
import type { Evidence } from "../verifier.ts";
import { BrowserCheck } from "./browser-check.tsx";
import { EmbedPanel } from "./embed-panel.tsx";
import { Section } from "./layout.tsx";
import { LookupForm } from "./lookup-form.tsx";
import { MarkVerdict, NoVerdict, type Wording } from "./mark-verdict.tsx";

interface Props<Reply> {
  kind: AgentKind;
  subject: string;
  /** The public route with its record. */
  path: string;
  /** What there is none of, after a 404. */
  noun: string;
  wording(reply: Reply): Wording;
  /** Null where nothing has been stated yet. */
  check(reply: Reply): Promise<Evidence> | null;
  children(reply: Reply, evidence: Async<Evidence>): ComponentChildren;
}

/** The frame of an agent's or a skill's page: the verdict, the kind's own sections, the evidence, the badge. */
export function MarkPage<Reply>(props: Props<Reply>) {
  const { subject, path, noun } = props;
  const { value, error } = useAsync(
    () =>
      callApi<Reply>(path, { accept: [410] }).catch((cause: unknown) =>
        cause instanceof ApiError && cause.status === 404 ? null : Promise.reject(cause),
      ),
    [path],
  );
  if (value === undefined) return <NoVerdict name={subject} error={error} />;
  const none: Wording = {
    signal: "neutral",
    title: `${subject} has no ${noun}`,
    lines: [`${brand} has no record of it. That says nothing against it.`],
  };
  return (
    <>
      {value === null ? (
        <MarkVerdict name={subject} wording={none} evidence={{}} />
      ) : (
        <Record {...props} reply={value} />
      )}
      <Section title="Check another">
        <LookupForm withoutFiles />
      </Section>
    </>
  );
}

function Record<Reply>({ kind, subject, reply, check, children, ...props }: Props<Reply> & { reply: Reply }) {
  const checking = useAsync(async () => check(reply), [reply]);
  const evidence = { value: checking.value ?? undefined, error: checking.error };
  const wording = props.wording(reply);
  return (
    <>
      <MarkVerdict name={subject} wording={wording} evidence={evidence} />
      {children(reply, evidence)}
      {checking.value !== null && <BrowserCheck argument={`${subject} --kind ${kind}`} evidence={evidence} />}
      <Section title="Show this badge">
        <EmbedPanel
          embedFor={(look) => agentEmbedOf({ kind, subject }, { ...look, baseUrl: publicUrl, brand })}
          version={encodeURIComponent(wording.title)}
        />
      </Section>
    </>
  );
}
