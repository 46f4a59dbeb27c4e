import { installPath } from "../../../shared/kinds/skill/addresses.ts";
import { CERTIFICATES_PATH } from "../../../shared/kinds/skill/certificate-id.ts";
import type { FileList, FullRecord } from "../../../shared/kinds/skill/reply-schemas.ts";
import { callApi } from "../../browser/call-api.ts";
import { publicUrl } from "../../browser/document.ts";
import { useAsync } from "../../browser/use-async.ts";
import { CodeBlock, Hash } from "../../components/copy.tsx";
import { Pending, Section } from "../../components/layout.tsx";
import { SERVERS_WORD } from "../../marks/provenance.tsx";
import { findingsShown, SIGNALS } from "./review.tsx";

const READINGS = { prose: "read as text", code: "read as code", data: "data, not read", none: "not reviewed" };
/** A longer list starts folded. */
const SHOWN_AT_ONCE = 20;

export function Install({ id }: { id: string }) {
  return (
    <Section title="Install exactly this">
      <CodeBlock code={`npx skills add ${publicUrl}${installPath(id)}`} what="the command" />
      <p class="muted">
        It works while the certificate stands. Later, <code>proofmark skill verify --installed</code> shows whether your
        copy has changed, or was withdrawn.
      </p>
    </Section>
  );
}

export function Files({ record }: { record: FullRecord }) {
  const id = record.submissionId;
  const { value, error } = useAsync(() => callApi<FileList>(`${CERTIFICATES_PATH}/${id}/files`), [id]);
  const findings = Map.groupBy(findingsShown(record), ({ path }) => path);
  return (
    <Section title="Files" note={SERVERS_WORD}>
      {value ? (
        <details open={value.files.length <= SHOWN_AT_ONCE}>
          <summary>{value.files.length === 1 ? "1 file" : `${value.files.length} files`}</summary>
          <ul class="files">
            {value.files.map(({ path, sha256, size, reading }) => (
              <li key={path}>
                <div>
                  <code>{path}</code>{" "}
                  <span class="muted">
                    {size < 1024 ? `${size} B` : `${Math.round(size / 1024)} KiB`}, {READINGS[reading]}
                  </span>{" "}
                  {[
                    ...new Map(
                      findings
                        .get(path)
                        ?.map((finding) => [`${finding.severity.toLowerCase()}: ${finding.rule}`, finding]),
                    ),
                  ].map(([label, { severity }]) => (
                    <span key={label} class={`label ${SIGNALS[severity] ?? "neutral"}`}>
                      {label}
                    </span>
                  ))}
                </div>
                <Hash value={sha256} what={`the hash of ${path}`} />
              </li>
            ))}
          </ul>
        </details>
      ) : (
        <Pending error={error} what="the files" />
      )}
    </Section>
  );
}
