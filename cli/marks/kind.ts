import type { Option } from "commander";
import type { Addresses } from "../../shared/marks/addresses.ts";
import type { KindRules } from "../../shared/marks/kind.ts";
import type { Server } from "../remote/server.ts";
import type { Command } from "../terminal/command.ts";

/** A kind of mark, as the command sees it. Every run loads this, so all else is imported on demand. */
export interface CliKind {
  addresses: Addresses;
  loadRules(): Promise<KindRules>;
  commands: CommandsByAudience;
  loadDemo(): Promise<Demo>;
  /** For a kind whose subjects `verify` and `embed` cannot take just as they are typed. */
  loadSubjects?(): Promise<TypedSubjects>;
  /** What it adds to `verify`, which passes the values on to the verifier. */
  verifyOptions?(): Option[];
  /** For the kind with which `doctor --live` tries the whole path. */
  loadRehearsal?(): Promise<Rehearsal>;
  /** For a kind that rebuilds KV after a restore: its outbox in /api/admin/status, which `restore` waits for. */
  rebuildingOutbox?: string;
}

/** By the heading of `proofmark --help` that they stand under. */
export type CommandsByAudience = Partial<Record<"start" | "anyone" | "holders" | "issuer", ListedCommand[]>>;

/** A command as `proofmark --help` lists it, or more members for a group that is listed earlier. */
export type ListedCommand = ({ usage: string; alias?: string; description: string } | { group: string }) & {
  /** What gives it its options and its action, once it is named. */
  load(): Promise<(command: Command, kinds: readonly CliKind[]) => void | Promise<void>>;
};

export interface TypedSubjects {
  /** Says what was typed. With it, the argument is never a saved proof. */
  option(): Option;
  /** `hint` is that option's value. */
  resolve(typed: string, hint: string | undefined): Promise<string>;
  /** The subjects in the log that this text can mean. */
  inLog(typed: string): string[];
}

export type DemoCallers = Record<"issuer" | "holder" | "platform", Server>;

/** Pages to link to, by their labels. */
export type DemoPages = Record<string, string>;

interface Demo {
  /** Makes its marks through the public routes. Safe to repeat. */
  seed(callers: DemoCallers): Promise<DemoPages>;
  /** For the kind with which a newcomer starts: its part of the message of `proofmark dev`. */
  welcome?(instance: { url: string; brand: string; hasDemo: boolean }): Welcome;
}

export interface Welcome {
  links: [label: string, value: string][];
  demoRows: [label: string, value: string][];
  lines: string[];
}

export interface Step {
  name: string;
  /** Says what it saw, or throws. */
  run(): Promise<string>;
  remedy: string;
  /** It runs also after a step has failed. */
  cleansUp?: true;
}

export interface Rehearsal {
  /** Reserved: nobody else can have a mark for it. */
  subject: string;
  transactions: number;
  logEntries: number;
  steps(issuer: Server): Step[];
}
