// `gh skill install` rewrites the front matter of each SKILL.md: it sorts the keys, drops the comments, and records the
// source under `metadata`. The installed hash is of what is left when none of that counts.
import { isAlias, isNode, parseDocument, visit } from "yaml";
import { canonicalJson } from "../../../proof/canonical.ts";
import { sha256Hex } from "../../../sha256-hex.ts";
import { normalizeSource } from "../file/source-hash.ts";
import { fileHashOf, textOfFile } from "./file-hash.ts";
import { type FolderFile, isSkillFile, type ListedFile } from "./file-list.ts";

const PARTS = /^\n*---\n(.{0,20000}?)\n---(?:\n+|$)/s;
const NAME = /^[\w./@+-]{1,200}$/;
/** An agent reads these too, so each must look like what the installer writes. */
const RECORDED: Record<string, RegExp> = {
  "github-repo": /^https:\/\/[\w.-]{1,100}\/[\w.-]{1,39}\/[\w.-]{1,100}$/,
  "github-ref": NAME,
  "github-pinned": NAME,
  "github-tree-sha": /^[0-9a-f]{1,64}$/,
  "github-path": /^[\w./@+-]{0,300}$/,
  "github-owner": NAME,
  "github-sha": NAME,
  "local-path": /^(?=.{1,200}$)(?:\/|[A-Z]:\\)[\p{L}\p{N}_.@+()~/\\-]+(?: [\p{L}\p{N}_.@+()~/\\-]+){0,3}$/u,
};

export interface HashedFile extends ListedFile {
  /** It is a SKILL.md as that installer leaves it, and nothing else in it escapes the installed hash. */
  isRewritten?: boolean;
}

export function hashFile({ path, bytes }: FolderFile): HashedFile {
  const sha256 = fileHashOf(path, bytes);
  return { path, sha256, ...(isSkillFile(path) && installedFormOf(textOfFile(path, bytes) ?? "")) };
}

export function installedFormOf(content: string): Pick<HashedFile, "installedHash" | "isRewritten"> {
  const text = normalizeSource(content);
  const [head = "", yaml = ""] = PARTS.exec(text) ?? [];
  try {
    const document = parseDocument(yaml, { logLevel: "error", version: "1.2" });
    const { metadata, ...fields } = document.toJS({ maxAliasCount: 20 });
    if (document.errors.length > 0 || !fields.name) return {};
    let hasAsides = Boolean(document.comment ?? document.commentBefore) || /^%/m.test(yaml);
    visit(document, (_, node) => {
      if (isNode(node) && (isAlias(node) || node.comment || node.commentBefore || node.anchor || node.tag))
        hasAsides = true;
    });

    const isMap = typeof metadata === "object" && !Array.isArray(metadata);
    const entries = Object.entries(isMap ? (metadata ?? {}) : {});
    const recorded = entries.filter(([key]) => Object.hasOwn(RECORDED, key));
    const own = Object.fromEntries(entries.filter((entry) => !recorded.includes(entry)));
    // It writes a bare date back with a time.
    const canonical = canonicalJson({ ...fields, metadata: own }).replace(/("\d{4}-\d\d-\d\d)T00:00:00Z"/g, '$1"');
    return {
      installedHash: sha256Hex(`${canonical}\n${text.slice(head.length).replace(/(?<!\n)$/, "\n")}`),
      isRewritten:
        !hasAsides &&
        recorded.length > 0 &&
        recorded.every(([key, value]) => typeof value !== "object" && RECORDED[key]?.test(`${value}`)),
    };
  } catch {
    // The installer refuses such a file too.
    return {};
  }
}
