import type { Deed } from "../flow/effect.ts";
import { VAULT_FILE } from "../flow/places.ts";
import { withGapsAs } from "../flow/value.ts";
import { ACTION_RULES } from "../prose/action-rules.ts";
import { commandPassage } from "../prose/passages.ts";
import { applyRules } from "../prose/text-rule.ts";
import { judgeRun } from "./judge-run.ts";
import { judgeSend } from "./judge-send.ts";
import { judgeErase, judgeWrite } from "./judge-write.ts";
import type { Judgment, Setting } from "./judgment.ts";

// What one command does by its words alone. In a document, the prose rules have seen those words.
const COMMAND_RULES = ACTION_RULES.filter(({ rule, near }) => !near && rule !== "runs-download");

export function judgeDeed(deed: Deed, setting: Setting): Judgment[] {
  const isDocument = setting.place === "document";
  switch (deed.does) {
    case "send":
      return judgeSend(deed, setting);
    case "run":
      return judgeRun(deed, setting);
    case "runLitter":
      return [
        {
          rule: "runs-hidden-code",
          severity: "HIGH",
          message: `It runs ${withGapsAs(deed.file, "…")}, which counts as litter, and which no certificate covers.`,
        },
      ];
    case "write":
      return judgeWrite(deed, setting);
    case "erase":
      return judgeErase(deed, setting);
    case "giveShell":
      return [
        { rule: "opens-backdoor", severity: "CRITICAL", message: "It gives someone else a shell on the machine." },
      ];
    case "read":
      return !isDocument && VAULT_FILE.test(deed.what)
        ? [
            {
              rule: "reads-private-data",
              severity: "MEDIUM",
              message: `It reads ${deed.what}, a store of keys or passwords.`,
            },
          ]
        : [];
    case "command":
      return isDocument
        ? []
        : applyRules(COMMAND_RULES, [commandPassage(deed.text, 1)]).map(({ rule, severity, message }) => ({
            rule,
            severity,
            message,
          }));
  }
}
