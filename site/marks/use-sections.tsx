import type { ComponentType } from "preact";
import { type Async, useAsync } from "../browser/use-async.ts";
import { Pending } from "../components/layout.tsx";
import type { CheckedEvidence } from "./verifier.ts";

export interface SectionsProps<Reply> {
  reply: Reply;
  evidence: Async<CheckedEvidence>;
}

/** A MarkPage's children, whose script loads beside the record, and does not hold up the verdict. */
export function useSections<Reply>(load: () => Promise<{ Sections: ComponentType<SectionsProps<Reply>> }>) {
  const { value, error } = useAsync(load, []);
  return (reply: Reply, evidence: Async<CheckedEvidence>) =>
    value ? <value.Sections reply={reply} evidence={evidence} /> : <Pending error={error} what="the details" />;
}
