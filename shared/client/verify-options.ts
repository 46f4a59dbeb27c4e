import type { Report } from "../verifier/report.ts";

export interface MarkName {
  kind: "domain" | "card" | "behavior" | "reputation" | "skill";
  /** As `proofmark verify` takes it, so also the address of the mark's page or badge. */
  subject: string;
  /** Of a domain's kind: what the subject is. By default that goes by its form, and a URL is its domain. */
  surface?: "Domain" | "Document" | "Article" | "Email" | undefined;
}

export interface Pinned {
  /** The issuer's `/.well-known/proofmark.json`, parsed, as you have saved it. */
  trustRoot: unknown;
  /** The chain node to read. The default is the one that the trust root names. */
  rpcUrl?: string | undefined;
}

export interface VerifyOptions extends Pinned {
  /** Where the issuer is asked. The default is the address in the trust root. */
  apiUrl?: string | undefined;
  /** The Hedera mirror node to ask about a behavior score. The default is the issuer's choice. */
  mirrorUrl?: string | undefined;
  /** For a card: what its MCP server has served you, over all pages. It then has to be what the card signs. */
  mcp?: { tools: readonly { name: string }[]; instructions?: string | null | undefined } | undefined;
}

export interface ProofOptions extends VerifyOptions {
  /** Use no network. Revocation is then not checked. */
  offline?: boolean | undefined;
}

export interface VerifyReport extends Report {
  /** Why no step could be taken. */
  error?: string;
  /** With `mcp`, for a card that is verified itself. A name of null is the server's instructions. */
  differences?: {
    name: string | null;
    how: "added" | "removed" | "changed";
    before: string | null;
    after: string | null;
  }[];
}
