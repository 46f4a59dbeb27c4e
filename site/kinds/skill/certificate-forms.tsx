import { CERTIFICATES_PATH } from "../../../shared/kinds/skill/certificate-id.ts";
import type { Comparison, FullRecord } from "../../../shared/kinds/skill/reply-schemas.ts";
import { decodeText } from "../../../shared/text/decode-text.ts";
import { callApi } from "../../browser/call-api.ts";
import { FileDrop } from "../../components/file-drop.tsx";
import { Field, Form } from "../../components/forms.tsx";
import { Section } from "../../components/layout.tsx";

const said = (isMatch: boolean, caveat: string | false = false) =>
  isMatch ? (
    <strong>Match: it is the file that was reviewed. {caveat}</strong>
  ) : (
    <strong class="error">Mismatch: it is not the file that was reviewed.</strong>
  );

function FolderVerdict({ differences }: { differences: NonNullable<Comparison["differences"]> }) {
  const lines = (["changed", "added", "removed"] as const).flatMap(
    (how) => differences[how]?.map((path) => `${how}: ${path}`) ?? [],
  );
  if (lines.length === 0)
    return (
      <strong>
        Match:{" "}
        {differences.added
          ? "it is the folder that was reviewed."
          : "every reviewed file is there. Added ones were not looked for."}
      </strong>
    );
  return (
    <>
      <strong class="error">Mismatch: it is not the folder that was reviewed.</strong>
      <code class="fix">
        {[...lines.slice(0, 50), ...(lines.length > 50 ? [`and ${lines.length - 50} more`] : [])].join("\n")}
      </code>
    </>
  );
}

export function Compare({ record }: { record: FullRecord }) {
  const { submissionId, sourceHash } = record;
  const isFolder = record.coverage.folderHash !== undefined;
  const compareOnGitHub = async (sourceUrl: string) => {
    const { match, differences } = await callApi<Comparison>(
      `${CERTIFICATES_PATH}/${submissionId}/compare-skill-from-github`,
      { body: { sourceUrl } },
    );
    return differences ? <FolderVerdict differences={differences} /> : said(match);
  };
  const compareFolder = async (folder: FileSystemEntry | File[]) => {
    const differences = await (await import("./compare-folder.ts")).compareFolder(folder, record);
    if (isFolder) return <FolderVerdict differences={differences} />;
    const { changed, removed, added } = differences;
    return said(
      changed.length + removed.length === 0,
      added.length > 0 && "The other files of that folder are not covered.",
    );
  };
  const compareFile = async (file: File) => {
    const { MAX_SKILL_BYTES, sourceHashOf } = await import("../../../shared/kinds/skill/file/source-hash.ts");
    return said(
      file.size <= 4 * MAX_SKILL_BYTES &&
        sourceHashOf(decodeText(new Uint8Array(await file.arrayBuffer()))) === sourceHash,
      isFolder && "The rest of its folder was not compared.",
    );
  };
  return (
    <Section title="Is your copy this one?">
      <Form inline submit="Compare" onSubmit={(value) => compareOnGitHub(value("sourceUrl"))}>
        <Field
          label="A link to it on GitHub"
          name="sourceUrl"
          placeholder="https://github.com/owner/repo/blob/main/SKILL.md"
        />
      </Form>
      <FileDrop
        label={`Or drop your ${isFolder ? "folder or its " : ""}SKILL.md here. It is hashed in your browser, and never uploaded.`}
        onFile={compareFile}
        onFolder={compareFolder}
        folderLabel={isFolder ? "Or choose the folder:" : undefined}
      />
    </Section>
  );
}

export function FlagForm({ id }: { id: string }) {
  const flag = async (value: (name: string) => string) => {
    await callApi(`/sigma/v1/certificates/${id}/flag`, {
      body: { walletAddress: value("wallet"), reason: value("reason") },
    });
    return "Your flag is open, and the issuer will decide on it.";
  };
  return (
    <details>
      <summary>Flag a problem with this skill…</summary>
      <Form submit="Flag it" onSubmit={flag}>
        <Field label="What is wrong" name="reason" type="multiline" hint="Only the issuer sees this." />
        <Field
          label="Your wallet address"
          name="wallet"
          placeholder="0x…"
          hint="A bounty goes there, if the issuer offers one and confirms the flag."
        />
      </Form>
    </details>
  );
}
