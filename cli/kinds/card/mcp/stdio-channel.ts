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
  #awaited?: { id: number; resolve(answer: Answer): void; reject(error: unknown): void };

  constructor(command: string, { withinMs }: { withinMs: number }) {
    this.#command = command;
    this.#deadline = Date.now() + withinMs;
  }

  async send(message: Message, { isProbe }: { isProbe?: boolean }): Promise<Answer> {
    this.#server ??= this.#start();
    const { child, ended } = this.#server;
    const { id } = message;
    const answer = new Promise<Answer>((resolve, reject) => {
      if (id === undefined) resolve({ result: {} });
      else this.#awaited = { id, resolve, reject };
    });
    child.stdin?.write(`${JSON.stringify(message)}\n`);
    const isBrief = isProbe && message.method === "server/discover";
    const silence = sleep(isBrief ? PROBE_MS : Math.max(0, this.#deadline - Date.now()), null, { ref: false });
    const outcome = await Promise.race([answer, ended, silence]);
    if (typeof outcome === "object" && outcome !== null) return outcome;
    if (!(outcome === null ? isBrief : isProbe))
      throw new Unavailable(`the MCP server ${outcome ?? "did not answer in time"}`);
    // One that the probe has ended is started again.
    if (outcome !== null) await this.close();
    return { refusal: "no answer" };
  }

  async close(): Promise<void> {
    this.#server?.child.stdin?.end();
    await Promise.race([this.#server?.ended, sleep(GRACE_MS, null, { ref: false })]);
    this.#kill();
    for (const signal of STOP_SIGNALS) process.off(signal, this.#stopWithUs);
    [this.#server, this.#spend] = [undefined, byteBudget()];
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
          const answer = answerIn(line.trim(), this.#awaited?.id);
          if (answer) this.#awaited?.resolve(answer);
        }
      } catch (error) {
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

  #kill(): void {
    const { child } = this.#server ?? {};
    if (!child?.pid) return;
    try {
      if (process.platform !== "win32") process.kill(-child.pid, "SIGKILL");
      else if (child.exitCode === null) spawnSync("taskkill", ["/pid", String(child.pid), "/t", "/f"]);
    } catch {
      // It has ended by itself.
    }
    for (const stream of child.stdio) stream?.destroy();
  }

  readonly #stopWithUs = (signal: NodeJS.Signals) => {
    this.#kill();
    process.kill(process.pid, signal);
  };
}
