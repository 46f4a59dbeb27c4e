import { messageOf } from "../../shared/errors.ts";
import type { Check, Diagnosis } from "../../shared/issuer/diagnosis.ts";
import type { Server } from "../remote/server.ts";
import { callServer } from "../remote/server.ts";
import { checkLine } from "../terminal/diagnosis-lines.ts";
import { print, warn } from "../terminal/print.ts";
import type { Rehearsal, Step } from "./kind.ts";

/** While one of these fails, a mark could not be mined or revoked, and would be left queued. */
const NEEDED_CHECKS = ["settings", "chain id", "contract code", "writer balance"];

const WEI_A_COIN = 1e18;

// One Ctrl-C can arrive several times, as npm and the launcher pass it on.
const SAME_KEYSTROKE_MS = 1000;

export interface LiveStep {
  name: string;
  result: Check["result"] | "skipped";
  detail: string;
  ms?: number;
}

interface Plan {
  diagnosis: Diagnosis;
  rehearsals: Rehearsal[];
  dryRun?: boolean;
  mailTo?: string;
  json?: boolean;
}

/** `doctor --live`. Each step is printed as it ends, and what it will spend before any. */
export async function runLive(server: Server, plan: Plan): Promise<LiveStep[]> {
  const { diagnosis, rehearsals, mailTo } = plan;
  const say = plan.json ? warn : print;
  const path = "/api/admin/doctor/services";
  const { services } = await callServer<{ services: string[] }>(server, { path });
  say("", ...spendingLines(plan, services), "");
  if (plan.dryRun) return [];

  const done: LiveStep[] = [];
  const note = (step: LiveStep) => {
    done.push(step);
    say(checkLine(step));
  };
  const { checks } = await callServer<{ checks: LiveStep[] }>(server, { method: "POST", path, body: { mailTo } });
  checks.forEach(note);
  if (!mailTo) note({ name: "mail", result: "skipped", detail: "Name an address with --mail-to." });

  const unmet = diagnosis.checks.find(({ name, result }) => result === "failed" && NEEDED_CHECKS.includes(name));
  let interruptedAt = 0;
  const interrupt = (signal: string) => {
    if (!interruptedAt) warn("Stopping once the test's mark is revoked. Ctrl-C again leaves it to the next run.");
    interruptedAt ||= Date.now();
    if (signal === "SIGINT" && Date.now() - interruptedAt > SAME_KEYSTROKE_MS) process.exit(130);
  };
  process.on("SIGINT", interrupt).on("SIGTERM", interrupt);
  for (const rehearsal of rehearsals) {
    let failure = unmet?.name;
    for (const step of rehearsal.steps(server)) {
      if (unmet || (failure && !step.cleansUp))
        note({ name: step.name, result: "skipped", detail: `Mend “${failure}” first.` });
      else if (interruptedAt && !step.cleansUp) note({ name: step.name, result: "failed", detail: "Interrupted." });
      else note(await timed(step));
      if (done.at(-1)?.result === "failed" && !interruptedAt) failure ??= step.name;
    }
  }
  process.off("SIGINT", interrupt).off("SIGTERM", interrupt);
  return done;
}

function spendingLines({ diagnosis, rehearsals, mailTo }: Plan, services: string[]): string[] {
  const { writeCostWei } = diagnosis.figures;
  const lines = rehearsals.map(({ subject, transactions, logEntries }) => {
    const coins = (Number(writeCostWei ?? 0) * transactions) / WEI_A_COIN;
    const cost =
      writeCostWei === undefined
        ? ""
        : `, about ${coins.toLocaleString("en-US", { maximumSignificantDigits: 2 })} of the chain's coin`;
    return `  ${transactions} transactions${cost}, and ${logEntries} entries about ${subject}, which stay in the public log`;
  });
  return [
    "The live test spends:",
    ...lines,
    `  one call each to ${services.join(", ")}; of these only a validator charges, for about 300 tokens`,
    ...(mailTo ? [`  one mail to ${mailTo}`] : []),
  ];
}

async function timed({ name, run, remedy }: Step): Promise<LiveStep> {
  const startedAt = Date.now();
  const finding = await run().then(
    (detail) => ({ result: "ok" as const, detail }),
    (error: unknown) => ({ result: "failed" as const, detail: `${messageOf(error)}. ${remedy}` }),
  );
  return { name, ...finding, ms: Date.now() - startedAt };
}
