import type { Declared } from "../findings/declared.ts";
import type { Finding } from "../findings/finding.ts";

export type Judgment = Pick<Finding, "rule" | "severity" | "message">;

/** The same deed weighs differently in a block that a reader sees, in a script, and in one that nobody starts. */
export interface Setting {
  manifest: Declared;
  place: "document" | "script" | "unasked";
  /** Whether SKILL.md tells its reader of this. */
  discloses(words: RegExp): boolean;
  /** Whether SKILL.md names this host, or its owner. */
  namesHost(host: string): boolean;
}
