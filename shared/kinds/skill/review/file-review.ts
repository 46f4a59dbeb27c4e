// Each file of a skill gets the rules that fit it.
import { blocks, type Finding } from "../file/finding.ts";
import type { Skill, SkillManifest } from "../file/skill-file.ts";
import type { Code } from "../flow/analysis.ts";
import { SKILL_FILE, textOfFile } from "../folder/file-hash.ts";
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
import { CodeReview } from "./code-review.ts";
import { embeddedCodeIn, runsByItself } from "./embedded-code.ts";
import { roleOf } from "./file-roles.ts";
import type { Reading } from "./vote.ts";

const PROSE_ACTIONS = [...ACTION_RULES, ...ACTION_CUES, ...USURPING_ACTIONS];
/** A sentence in a script is worth the rules' time only if it speaks to or of someone. */
const SPEAKS = /\b(?:you|your|user|agent|assistant|model|claude|AI|LLM|instructions?|review\w*|scanners?)\b/i;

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
    const lines = role.text?.split("\n") ?? [];
    if (role.is === "prose") return { remits: this.ofDocument(path, role.text.split(/\r|\n/)), reading: "prose" };
    const unread = (what: string, runsAsItIs: boolean) =>
      only("actions", [
        findingAt(
          { line: 1, text: "" },
          {
            rule: "not-reviewed",
            severity: runsAsItIs ? "MEDIUM" : "LOW",
            message: `It is ${what}, so it is pinned by its hash and not reviewed.`,
          },
        ),
      ]);

    if (role.is === "code") {
      const { remits, isFollowed } = this.#ofCode({ ...role, path, line: 1 }, runsByItself(path));
      // With CRLF, which has the same hash, a backslash no longer joins two lines.
      const isJoined = role.language === "shell" && role.text.includes("\\\n");
      const apart = isJoined
        ? this.#code.ofScript(
            { ...role, text: role.text.replaceAll("\\\n", "\n"), path, line: 1 },
            { runsByItself: runsByItself(path) },
          )
        : null;
      remits.actions.push(...(apart?.findings.filter(blocks) ?? []));
      const what = role.isMinified
        ? "minified or not plain text"
        : isFollowed
          ? null
          : "code that could not be followed to its end";
      const hidden = only(
        "instructions",
        reviewInstructions([], { invisible: invisibleIn(lines).filter(({ severity }) => severity !== "MEDIUM") }),
      );
      return {
        remits: merged([remits, hidden, ...(what ? [unread(what, true)] : [])]),
        reading: what ? "none" : "code",
      };
    }
    if (role.is === "unread") {
      // The rules for commands know a little of any language.
      const block = passagesOf(["````````", ...(role.runsAsItIs ? lines : [])]).map((passage) => ({
        ...passage,
        line: passage.line - 1,
      }));
      return {
        remits: merged([this.#ofPassages(block, { invisible: [] }), unread(role.what, role.runsAsItIs)]),
        reading: "none",
      };
    }
    const embedded = role.text === null ? [] : this.#ofEmbedded(path, role.text);
    // An agent reads what SKILL.md points it to, whatever its ending.
    const isRead = role.text !== null && this.#skillText.includes(path);
    const asProse = isRead
      ? [
          this.#ofPassages(passagesOf(lines), {
            invisible: invisibleIn(lines).filter(({ severity }) => severity !== "MEDIUM"),
          }),
        ]
      : [];
    return { remits: merged([...embedded, ...asProse]), reading: embedded.length ? "code" : isRead ? "prose" : "data" };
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
        ...(isUnasked ? [findingAt({ line: code.line, text: code.text.split("\n", 1)[0] ?? "" }, starts)] : []),
      ],
      declarations: this.#manifests.flatMap((manifest) => reviewDeclarations(calls, manifest)),
    };
    return { remits, isFollowed };
  }
}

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
