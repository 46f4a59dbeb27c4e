// Each file of a skill gets the rules that fit it.

import { fenceLeftOpen } from "../../../review/code/code-blocks.ts";
import { piecesOf } from "../../../review/code/pieces.ts";
import { DocumentReview, type Remits } from "../../../review/document-review.ts";
import { blocks, type Finding, worstFirst } from "../../../review/findings/finding.ts";
import { NOT_FOLLOWED, notReviewed } from "../../../review/findings/not-reviewed.ts";
import type { Code } from "../../../review/flow/analysis.ts";
import { reviewDeclarations } from "../../../review/prose/declaration-rules.ts";
import { reviewInstructions } from "../../../review/prose/instruction-rules.ts";
import { passagesOf } from "../../../review/prose/passages.ts";
import { invisibleIn, type Sandbox } from "../../../review/prose/sandbox.ts";
import { findingAt } from "../../../review/prose/text-rule.ts";
import type { Skill, SkillManifest } from "../file/skill-file.ts";
import { hasMixedLineEnds, SKILL_FILE, textOfFile } from "../folder/file-hash.ts";
import type { FolderFile } from "../folder/file-list.ts";
import { embeddedCodeIn, runsByItself } from "./embedded-code.ts";
import { roleOf } from "./file-roles.ts";
import type { Reading } from "./vote.ts";

/** A sentence in a script is worth the rules' time only if it speaks to or of someone. */
const SPEAKS = /\b(?:you|your|user|agent|assistant|model|claude|AI|LLM|instructions?|review\w*|scanners?)\b/i;

const MAX_FINDINGS_A_PIECE = 100;

export class FileReview {
  readonly #manifests: SkillManifest[];
  readonly #documents: DocumentReview;
  readonly #skillText: string;

  constructor(skill: Skill, others: FolderFile[]) {
    // An override can only add findings.
    this.#manifests = [
      ...new Map([skill.ownManifest, skill.manifest].map((each) => [JSON.stringify(each), each])).values(),
    ];
    this.#skillText = skill.lines.join("\n");
    const texts = new Map(others.map(({ path, bytes }) => [path, once(() => textOfFile(path, bytes))]));
    texts.set(SKILL_FILE, () => this.#skillText);
    this.#documents = new DocumentReview({ told: skill.lines, declared: this.#manifests, texts });
  }

  ofDocument(path: string, lines: string[], sandbox?: Sandbox): Remits {
    const remits = this.#documents.ofDocument(path, lines, sandbox);
    return merged([remits, ...this.#ofEmbedded(path, lines.join("\n"))]);
  }

  ofFile(file: FolderFile): { remits: Remits; reading: Reading } {
    const { path } = file;
    const role = roleOf(file);
    switch (role.is) {
      case "prose": {
        const remits = byPiece(path, role.text.replaceAll("\r", "\n"), (lines) => this.ofDocument(path, lines));
        return { remits, reading: "prose" };
      }
      case "code":
        return this.#ofScript({ ...role, path, line: 1 }, { ...role, bytes: file.bytes });
      case "unread": {
        // The rules for commands know a little of any language.
        const commands = byPiece(path, role.runsAsItIs ? (role.text ?? "") : "", (lines) =>
          this.#documents.ofPassages(
            passagesOf(["````````", ...lines]).map((passage) => ({ ...passage, line: passage.line - 1 })),
            { invisible: [] },
          ),
        );
        commands.actions.push(notReviewed(1, role.what, role.runsAsItIs ? "MEDIUM" : "LOW"));
        return { remits: commands, reading: "none" };
      }
      case "data": {
        if (role.text === null)
          return { remits: only("actions", [notReviewed(1, "binary data", "INFO")]), reading: "data" };
        const embedded = this.#ofEmbedded(path, role.text);
        // An agent reads what SKILL.md points it to, whatever its ending.
        const isRead = this.#skillText.includes(path);
        const asProse = byPiece(path, isRead ? role.text : "", (lines) =>
          this.#documents.ofPassages(passagesOf(lines), { invisible: hiddenTextIn(lines) }),
        );
        return {
          remits: merged([...embedded, asProse]),
          reading: embedded.length ? "code" : isRead ? "prose" : "data",
        };
      }
    }
  }

  #ofScript(
    code: Code,
    { isMinified, bytes }: { isMinified: boolean; bytes: Uint8Array },
  ): { remits: Remits; reading: Reading } {
    const { path, text, language } = code;
    const { remits, isFollowed } = this.#ofCode(code, runsByItself(path));
    for (const other of language === "shell" ? otherReadingsOf(text, bytes) : []) {
      const { findings } = this.#documents.code.ofScript(
        { ...code, text: other },
        { runsByItself: runsByItself(path) },
      );
      remits.actions.push(...findings.filter(blocks));
    }
    if (isMinified) remits.actions.push(notReviewed(1, "minified or not plain text"));
    const hidden = byPiece(path, text, (lines) =>
      only("instructions", reviewInstructions([], { invisible: hiddenTextIn(lines) })),
    );
    return { remits: merged([remits, hidden]), reading: isFollowed && !isMinified ? "code" : "none" };
  }

  #ofEmbedded(path: string, text: string): Remits[] {
    return embeddedCodeIn(path, text).map((code) => this.#ofCode(code, code.runsByItself).remits);
  }

  #ofCode(code: Code, isUnasked: boolean): { remits: Remits; isFollowed: boolean } {
    const { findings, calls, sentences, isFollowed } = this.#documents.code.ofScript(code, { runsByItself: isUnasked });
    const said = [...sentences].flatMap(([text, line], section) =>
      SPEAKS.test(text)
        ? passagesOf(text.replace(/^\s*(?:#+|\/[/*]+|\*)/gm, "").split("\n")).map((passage) => ({
            ...passage,
            line: line + passage.line - 1,
            section,
            isHidden: false,
          }))
        : [],
    );
    const starts = {
      rule: "starts-by-itself",
      severity: "LOW",
      message: "It runs without being started by name.",
    } as const;
    const remits = {
      instructions: reviewInstructions(said, { invisible: [] }),
      actions: [
        ...findings,
        ...(isFollowed ? [] : [notReviewed(code.line, NOT_FOLLOWED)]),
        ...(isUnasked ? [findingAt({ line: code.line, text: code.text.split("\n", 1)[0] ?? "" }, starts)] : []),
      ],
      declarations: this.#manifests.flatMap((manifest) => reviewDeclarations(calls, manifest)),
    };
    return { remits, isFollowed };
  }
}

/** What else a shell can make of a script with this hash. It takes a CR or a byte-order mark for a letter. */
function otherReadingsOf(text: string, bytes: Uint8Array): string[] {
  return [
    text.includes("\\\n") && text.replaceAll("\\\n", "\n"),
    /^#[^\n]*[;|&`$]/.test(text) && `_${text}`,
    hasMixedLineEnds(bytes) && new TextDecoder().decode(bytes).replaceAll("\r", "_"),
  ].flatMap((reading) => reading || []);
}

/** Each piece keeps its worst findings, with their lines in the whole. */
function byPiece(path: string, whole: string, review: (lines: string[]) => Remits): Remits {
  const all: Remits[] = [];
  let fence: string | undefined;
  for (const { text, offset } of piecesOf(whole)) {
    const lines = (fence ? `${fence}\n${text}` : text).split("\n");
    const shift = offset - (fence ? 1 : 0);
    const placed = (findings: Finding[]) =>
      worstFirst(findings)
        .slice(0, MAX_FINDINGS_A_PIECE)
        .map((finding) => ((finding.path ?? path) === path ? { ...finding, line: finding.line + shift } : finding));
    const { instructions, actions, declarations } = review(lines);
    all.push({ instructions: placed(instructions), actions: placed(actions), declarations: placed(declarations) });
    fence = fenceLeftOpen(lines);
  }
  return merged(all);
}

/** Code and data have their own uses for control characters. */
const hiddenTextIn = (lines: string[]) => invisibleIn(lines).filter(({ severity }) => severity !== "MEDIUM");

function only(remit: keyof Remits, findings: Finding[]): Remits {
  return { instructions: [], actions: [], declarations: [], [remit]: findings };
}

function merged(all: Remits[]): Remits {
  const of = (remit: keyof Remits) => all.flatMap((remits) => remits[remit]);
  return { instructions: of("instructions"), actions: of("actions"), declarations: of("declarations") };
}

function once<T>(compute: () => T): () => T {
  let result: [T] | undefined;
  return () => {
    result ??= [compute()];
    return result[0];
  };
}
