import type { Envelope, Proof, Statement } from "../proof/envelope.ts";
import type { Outcome } from "../verifier/outcome.ts";
import type { Report, StepName } from "../verifier/report.ts";
import type { Sources, Trust } from "../verifier/sources.ts";
import type { Addresses } from "./addresses.ts";
import type { StandingRule } from "./standing-rule.ts";

export interface Verified {
  report: Report;
  proof: Proof | null;
}

/** A kind of mark, as a verifier sees it. */
export interface KindRules {
  addresses: Addresses;
  standing: StandingRule;
  /** The subject that /verify shows at this address. Null where it is not of this kind. Throws InvalidInput. */
  subjectOnPage(page: { query: URLSearchParams; nameInPath: string }): string | null;
  /** The same for a kind that has a badge route of its own, or another way to its page. */
  subjectAtPath?(address: { path: string; query: URLSearchParams }): string | null;
  /** For a kind whose subjects cannot be taken just as they are typed. `hint` says what was typed. */
  subjectOf?(typed: string, hint?: string): string;
  /** For a kind with a file format of its own. Null for any other file. Throws InvalidInput for a damaged one. */
  openFile?(bytes: Uint8Array): ((trust: Trust) => Promise<Verified>) | null;
  /** Steps that only this kind has. */
  moreSteps?: Partial<Record<StepName, (envelope: Envelope, sources: Sources) => Promise<Outcome>>>;
  /** For a kind whose subjects are more than a statement's `subject` in some letter case. */
  isAbout?(statement: Statement, subject: string): boolean;
  /** For a kind that finds a subject's statement by other means than asking the issuer for the newest. */
  verifySubject?(subject: string, sources: Sources): Promise<Verified>;
}
