// Each file of a skill gets the rules that fit it.

import { blocks, type Finding, worstFirst } from "../file/finding.ts";
import type { Skill, SkillManifest } from "../file/skill-file.ts";
import type { Code } from "../flow/analysis.ts";
import { hasMixedLineEnds, SKILL_FILE, textOfFile } from "../folder/file-hash.ts";
import type { FolderFile } from "../folder/file-list.ts";
import { ACTION_RULES } from "../prose/action-rules.ts";
import { ACTION_CUES } from "../prose/cue-rules.ts";
import { reviewDataFlows } from "../prose/data-flows.ts";
import { reviewDeclarations } from "../prose/declaration-rules.ts";
import { reviewInstructions } from "../prose/instruction-rules.ts";
import { type Passage, passagesOf } from "../prose/passages.ts";
import { decodedPassages, inspect, invisibleIn, type Sandbox } from "../prose/sandbox.ts";
import { applyRules, findingAt } from "../prose/text-rule.ts";
import { USURPING_ACTIONS } from "../prose/usurping-rules.ts";
import { fenceLeftOpen } from "./code-blocks.ts";
import { CodeReview } from "./code-review.ts";
import { embeddedCodeIn, runsByItself } from "./embedded-code.ts";
import { NOT_FOLLOWED, notReviewed, roleOf } from "./file-roles.ts";
import { piecesOf } from "./pieces.ts";
import type { Reading } from "./vote.ts";

const PROSE_ACTIONS = [...ACTION_RULES, ...ACTION_CUES, ...USURPING_ACTIONS];
/** A sentence in a script is worth the rules' time only if it speaks to or of someone. */
const SPEAKS = /\b(?:you|your|user|agent|assistant|model|claude|AI|LLM|instructions?|review\w*|scanners?)\b/i;

const MAX_FINDINGS_A_PIECE = 100;

export type Remits = Record<"instructions" | "actions" | "declarations", Finding[]>;

export class FileReview {
  readonly #manifests: SkillManifest[];
  readonly #code: CodeReview;
  readonly #skillText: string;

  constructor(skill: Skill, others: FolderFile[]) {
    // An override can only add findings.
    this.#manifests = [
      ...new Map([skill.ownManifest, skill.manifest].map((each) => [JSON.stringify(each), each])).values(),
    ];
    this.#skillText = skill.lines.join("\n");
    const texts = new Map(others.map(({ path, bytes }) => [path, once(() => textOfFile(path, bytes))]));
    this.#code = new CodeReview(
      skill,
      this.#manifests,
      texts.set(SKILL_FILE, () => this.#skillText),
    );
  }

  ofDocument(path: string, lines: string[], sandbox: Sandbox = inspect({ lines, bodyLine: 1 })): Remits {
    const written = passagesOf(lines);
    const remits = this.#ofPassages([...written, ...decodedPassages(sandbox)], sandbox);
    remits.actions.push(...this.#code.ofDocument(path, lines, written));
    for (const { line, decoded } of sandbox.blobs) {
      const hidden = this.#code.ofScript({ text: decoded, language: "shell", path, line }, { runsByItself: false });
      remits.actions.push(...hidden.findings);
    }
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
          this.#ofPassages(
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
          this.#ofPassages(passagesOf(lines), { invisible: hiddenTextIn(lines) }),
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
      const { findings } = this.#code.ofScript({ ...code, text: other }, { runsByItself: runsByItself(path) });
      remits.actions.push(...findings.filter(blocks));
    }
    if (isMinified) remits.actions.push(notReviewed(1, "minified or not plain text"));
    const hidden = byPiece(path, text, (lines) =>
      only("instructions", reviewInstructions([], { invisible: hiddenTextIn(lines) })),
    );
    return { remits: merged([remits, hidden]), reading: isFollowed && !isMinified ? "code" : "none" };
  }

  #ofPassages(passages: Passage[], sandbox: Pick<Sandbox, "invisible">): Remits {
    return {
      instructions: reviewInstructions(passages, sandbox),
      actions: [
        ...this.#manifests.flatMap((manifest) => reviewDataFlows(passages, manifest)),
        ...applyRules(PROSE_ACTIONS, passages),
      ],
      declarations: this.#manifests.flatMap((manifest) => reviewDeclarations(passages, manifest)),
    };
  }

  #ofEmbedded(path: string, text: string): Remits[] {
    return embeddedCodeIn(path, text).map((code) => this.#ofCode(code, code.runsByItself).remits);
  }

  #ofCode(code: Code, isUnasked: boolean): { remits: Remits; isFollowed: boolean } {
    const { findings, calls, sentences, isFollowed } = this.#code.ofScript(code, { runsByItself: isUnasked });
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
