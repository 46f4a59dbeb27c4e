// The analysis of a skill's code, and the findings that follow from what it does.

import type { Declared } from "../findings/declared.ts";
import { excerptOf, type Finding } from "../findings/finding.ts";
import { NOT_FOLLOWED, notReviewed } from "../findings/not-reviewed.ts";
import { Analysis, type Code } from "../flow/analysis.ts";
import type { FolderTexts } from "../flow/disk.ts";
import type { Effect } from "../flow/effect.ts";
import { CONVERSATION, isLocalHost } from "../flow/places.ts";
import { Scope } from "../flow/scope.ts";
import { unknown } from "../flow/value.ts";
import { sharesAWordWith } from "../prose/hosts.ts";
import { isMention } from "../prose/mention.ts";
import { commandPassage, type Passage } from "../prose/passages.ts";
import { codeBlocksIn } from "./code-blocks.ts";
import { judgeDeed } from "./judge-effect.ts";
import type { Setting } from "./judgment.ts";
import { piecesOf } from "./pieces.ts";

const MAX_FINDINGS_A_FILE = 200;
const MAX_SENTENCES_A_FILE = 20_000;
/** Fewer are no sentence. */
const MIN_WORDS = 5;

export class CodeReview {
  readonly #analysis: Analysis;
  readonly #texts: FolderTexts;
  readonly #settings: Omit<Setting, "place">[];
  #current = readingOf("script", "");

  constructor(lines: string[], manifests: Declared[], texts: FolderTexts) {
    this.#texts = texts;
    const text = lines.join("\n");
    const [disclosed, named] = [new Map<string, boolean>(), new Map<string, boolean>()];
    const words = new Set(text.toLowerCase().split(/[^a-z0-9]+/));
    this.#settings = manifests.map((manifest) => {
      const isDescribed = sharesAWordWith(manifest.name);
      return {
        manifest,
        discloses: (pattern) => remembered(disclosed, pattern.source, () => pattern.test(text)),
        namesHost: (host) =>
          remembered(
            named,
            `${manifest.name} ${host}`,
            () =>
              isDescribed(host) || ownerOf(host).every((word) => words.has(word)) || words.has(ownerOf(host).join("")),
          ),
      };
    });
    this.#analysis = new Analysis(texts, {
      effect: (effect) => this.#judge(effect),
      words: (said, location) => {
        const { place, path, sentences } = this.#current;
        if (
          place !== "document" &&
          sentences.size < MAX_SENTENCES_A_FILE &&
          location.path === path &&
          said.split(" ", MIN_WORDS).length === MIN_WORDS
        )
          sentences.set(said, location.line);
      },
    });
  }

  /** A block that a document warns against, or shows as an attack, is not asked for. */
  ofDocument(path: string, lines: string[], passages: Passage[]): Finding[] {
    const { findings } = this.#begin("document", path);
    const scopes = { python: new Scope(), shell: new Scope(), javascript: new Scope() };
    // A block may well be garbled: many are sketches.
    const cutShort = codeBlocksIn(lines, path)
      .filter((block) => this.#follow(block, { scope: scopes[block.language] }).includes("cut short"))
      .slice(0, 1)
      .map(({ line }) => notReviewed(line, NOT_FOLLOWED));
    const byLine = new Map<number, Passage[]>();
    for (const passage of passages) remembered(byLine, passage.line, () => []).push(passage);
    const isAskedFor = ({ line }: Finding) => {
      const start = Array.from({ length: Math.min(line, 30) }, (_, back) => line - back).find((each) =>
        byLine.has(each),
      );
      const around = byLine.get(start ?? 0)?.filter(({ isCode, text }) => isCode || text.includes("`")) ?? [];
      return (
        around.length === 0 ||
        around.some((passage) => !isMention(passage, passage.isCode ? 0 : passage.text.indexOf("`") + 1))
      );
    };
    const asked = [...findings.values()].filter((finding) => finding.path !== path || isAskedFor(finding));
    return [...cutShort, ...this.#withExcerpts(asked, new Map([[path, lines]]))];
  }

  /** `calls` are its requests, and `sentences` its comments and longer strings by line, for the prose rules. */
  ofScript(code: Code, { runsByItself }: { runsByItself: boolean }) {
    const { findings, calls, sentences } = this.#begin(runsByItself ? "unasked" : "script", code.path);
    const isAgentHook = runsByItself && /(?:^|\/)hooks[./]|settings|\.md$/.test(code.path);
    const stdin = isAgentHook ? unknown(`private:${CONVERSATION}`) : undefined;
    const outcomes = this.#follow(code, { scope: new Scope(), stdin });
    const isFollowed = outcomes.every((outcome) => outcome === "followed");
    return { findings: this.#withExcerpts([...findings.values()]), calls: [...calls.values()], sentences, isFollowed };
  }

  /** A cut can fall inside a string, so what follows one is not sure to be read as it runs. */
  #follow(code: Code, how: Parameters<Analysis["start"]>[1]) {
    const outcomes = [...piecesOf(code.text)].map(({ text, offset }) =>
      this.#analysis.start({ ...code, text, line: code.line + offset }, how),
    );
    return outcomes.length > 1 ? ["cut short"] : outcomes;
  }

  #begin(place: Setting["place"], path: string) {
    this.#current = readingOf(place, path);
    return this.#current;
  }

  #judge(effect: Effect): void {
    const { findings, calls, path, place: entered } = this.#current;
    const place = entered === "document" && effect.path !== path ? "script" : entered;
    for (const judgment of this.#settings.flatMap((setting) => judgeDeed(effect, { ...setting, place }))) {
      const isWeighty = judgment.severity === "HIGH" || judgment.severity === "CRITICAL";
      if (findings.size < MAX_FINDINGS_A_FILE * (isWeighty ? 2 : 1))
        findings.set(`${effect.path} ${effect.line} ${judgment.message}`, {
          ...judgment,
          path: effect.path,
          line: effect.line,
          excerpt: "",
        });
    }
    if (effect.does !== "send" || effect.path !== path) return;
    for (const host of effect.hosts.filter((each) => !isLocalHost(each))) {
      const request = `${effect.hasBody ? "POST" : "GET"} https://${host}`;
      if (!calls.has(request)) calls.set(request, commandPassage(request, effect.line));
    }
  }

  #withExcerpts(findings: Finding[], files = new Map<string, string[]>()): Finding[] {
    return findings.map((finding) => {
      const { path = "", line } = finding;
      const lines = remembered(files, path, () => this.#texts.get(path)?.()?.split("\n") ?? []);
      return {
        ...finding,
        line: Math.min(line, Math.max(1, lines.length)),
        message: excerptOf(finding.message),
        excerpt: excerptOf(lines[line - 1] ?? ""),
      };
    });
  }
}

function readingOf(place: Setting["place"], path: string) {
  return {
    place,
    path,
    findings: new Map<string, Finding>(),
    calls: new Map<string, Passage>(),
    sentences: new Map<string, number>(),
  };
}

/** The words of the name that a host is registered under. */
function ownerOf(host: string): string[] {
  const labels = host.split(".").slice(0, -1);
  const name = labels.findLast((label) => !/^(?:co|com|ac|gov|org|example)$/.test(label)) ?? host;
  return name.toLowerCase().split(/[-_]/);
}

function remembered<Key, Answer>(answers: Map<Key, Answer>, key: Key, compute: () => Answer): Answer {
  if (!answers.has(key)) answers.set(key, compute());
  return answers.get(key) as Answer;
}
