// MCP over a child's pipes: one message a line.
import { type ChildProcess, spawn, spawnSync } from "node:child_process";
import { setTimeout as sleep } from "node:timers/promises";
import { Unavailable } from "../../../../shared/errors.ts";
import {
  type Answer,
  answerIn,
  byteBudget,
  type Channel,
  type Message,
  StartOver,
} from "../../../../shared/kinds/card/mcp/list-tools.ts";

/** An older server may never answer a request that it does not know. */
const PROBE_MS = 3000;
const GRACE_MS = 500;
const STOP_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

export class StdioChannel implements Channel {
  readonly #command: string;
  readonly #deadline: number;
  #spend = byteBudget();
  #server?: { child: ChildProcess; ended: Promise<string> };
  /** The probe that got no answer in time. A server that answers it after all was slow to start, and gets more. */
  #givenUp?: number;
  #isSlow = false;
  #isStopping = false;
  #fault?: unknown;
  #awaited?: { id: number; resolve(answer: Answer): void; reject(error: unknown): void };

  constructor(command: string, { withinMs }: { withinMs: number }) {
    this.#command = command;
    this.#deadline = Date.now() + withinMs;
  }

  async send(message: Message, { isProbe }: { isProbe?: boolean }): Promise<Answer> {
    if (this.#isStopping) throw new Unavailable("interrupted");
    if (this.#fault) throw this.#fault;
    this.#server ??= this.#start();
    const { child, ended } = this.#server;
    const { id } = message;
    const answer = new Promise<Answer>((resolve, reject) => {
      if (id === undefined) resolve({ result: {} });
      else this.#awaited = { id, resolve, reject };
    });
    child.stdin?.write(`${JSON.stringify(message)}\n`);
    const isBrief = isProbe && message.method === "server/discover" && !this.#isSlow;
    const silence = sleep(isBrief ? PROBE_MS : Math.max(0, this.#deadline - Date.now()), null, { ref: false });
    const outcome = await Promise.race([answer, ended, silence]);
    if (typeof outcome === "object" && outcome !== null) return outcome;
    if (!(outcome === null ? isBrief : isProbe))
      throw new Unavailable(`the MCP server ${outcome ?? "did not answer in time"}`);
    // One that the probe has ended is started again.
    if (outcome !== null) await this.close();
    else this.#givenUp = id;
    return { refusal: "no answer" };
  }

  async close(): Promise<void> {
    const { child, ended } = this.#server ?? {};
    const grace = () => Promise.race([ended, sleep(GRACE_MS, null, { ref: false })]);
    child?.stdin?.end();
    for (const signal of ["SIGTERM", "SIGKILL"] as const) {
      await grace();
      if (child) signalAll(child, signal);
    }
    for (const stream of child?.stdio ?? []) stream?.destroy();
    for (const signal of STOP_SIGNALS) process.off(signal, this.#stopWithUs);
    [this.#server, this.#fault, this.#spend] = [undefined, undefined, byteBudget()];
  }

  #start() {
    for (const signal of STOP_SIGNALS) process.once(signal, this.#stopWithUs);
    // The key for the issuer is none of the server's business.
    const { PROOFMARK_TOKEN: _, ...env } = process.env;
    // In a group of its own, since a shell or npx stands between us and the server.
    const child = spawn(this.#command, { shell: true, env, detached: process.platform !== "win32", windowsHide: true });
    let [unfinished, complaint] = ["", ""];
    child.stdin.on("error", () => {});
    child.stderr.setEncoding("utf8").on("data", (text: string) => {
      complaint = `${complaint}${text}`.slice(-300);
    });
    child.stdout.setEncoding("utf8").on("data", (text: string) => {
      try {
        this.#spend(Buffer.byteLength(text));
        const lines = `${unfinished}${text}`.split("\n");
        unfinished = lines.pop() ?? "";
        for (const line of lines) {
          if (!this.#isSlow && this.#givenUp && "result" in (answerIn(line.trim(), this.#givenUp) ?? {})) {
            this.#isSlow = true;
            throw new StartOver("the MCP server answered too late");
          }
          const answer = answerIn(line.trim(), this.#awaited?.id);
          if (answer) this.#awaited?.resolve(answer);
        }
      } catch (error) {
        this.#fault = error;
        this.#awaited?.reject(error);
        child.stdout.destroy();
      }
    });
    const ended = new Promise<string>((resolve) => {
      child.on("error", ({ message }) => resolve(`could not be started: ${message}`));
      child.on("close", (code) =>
        resolve(`ended with the code ${code}${complaint.trim() && `: ${complaint.trim().replace(/\s+/g, " ")}`}`),
      );
    });
    return { child, ended };
  }

  readonly #stopWithUs = (signal: NodeJS.Signals) => {
    this.#isStopping = true;
    void this.close().then(() => process.kill(process.pid, signal));
  };
}

function signalAll({ pid, exitCode }: ChildProcess, signal: NodeJS.Signals): void {
  try {
    if (pid && process.platform !== "win32") process.kill(-pid, signal);
    else if (pid && exitCode === null) spawnSync("taskkill", ["/pid", String(pid), "/t", "/f"]);
  } catch {
    // It has ended by itself.
  }
}
