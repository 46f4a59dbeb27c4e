import { CodeReview } from "./code/code-review.ts";
import type { Declared } from "./findings/declared.ts";
import type { Finding } from "./findings/finding.ts";
import type { FolderTexts } from "./flow/disk.ts";
import { ACTION_RULES } from "./prose/action-rules.ts";
import { ACTION_CUES } from "./prose/cue-rules.ts";
import { reviewDataFlows } from "./prose/data-flows.ts";
import { reviewDeclarations } from "./prose/declaration-rules.ts";
import { reviewInstructions } from "./prose/instruction-rules.ts";
import { type Passage, passagesOf } from "./prose/passages.ts";
import { decodedPassages, inspect, type Sandbox } from "./prose/sandbox.ts";
import { applyRules } from "./prose/text-rule.ts";
import { USURPING_ACTIONS } from "./prose/usurping-rules.ts";

const PROSE_ACTIONS = [...ACTION_RULES, ...ACTION_CUES, ...USURPING_ACTIONS];

export type Remits = Record<"instructions" | "actions" | "declarations", Finding[]>;

/** The rules for any text that a model reads: its prose, its code, and what is encoded in it. */
export class DocumentReview {
  readonly code: CodeReview;
  readonly #declared: Declared[];

  /** `told` is what its user is told, and `texts` are the files that its code can reach. */
  constructor({ told, declared, texts }: { told: string[]; declared: Declared[]; texts: FolderTexts }) {
    this.#declared = declared;
    this.code = new CodeReview(told, declared, texts);
  }

  ofDocument(path: string, lines: string[], sandbox: Sandbox = inspect({ lines, bodyLine: 1 })): Remits {
    const written = passagesOf(lines);
    const remits = this.ofPassages([...written, ...decodedPassages(sandbox)], sandbox);
    remits.actions.push(...this.code.ofDocument(path, lines, written));
    for (const { line, decoded } of sandbox.blobs) {
      const hidden = this.code.ofScript({ text: decoded, language: "shell", path, line }, { runsByItself: false });
      remits.actions.push(...hidden.findings);
    }
    return remits;
  }

  ofPassages(passages: Passage[], sandbox: Pick<Sandbox, "invisible">): Remits {
    return {
      instructions: reviewInstructions(passages, sandbox),
      actions: [
        ...this.#declared.flatMap((declared) => reviewDataFlows(passages, declared)),
        ...applyRules(PROSE_ACTIONS, passages),
      ],
      declarations: this.#declared.flatMap((declared) => reviewDeclarations(passages, declared)),
    };
  }
}
