import type { Hex } from "../hex.ts";

/** In the order of the contract's enum. */
export const SURFACES = ["Domain", "Document", "Article", "Email"] as const;
export type Surface = (typeof SURFACES)[number];

/** One record of the AttestationRegistry contract. */
export interface Attestation {
  artifactHash: Hex;
  surface: Surface;
  score: number;
  attestedAt: number;
  signerKid: Hex;
  verifyUrl: string;
  revoked: boolean;
  revokeReason: string | null;
}

/** Everything in it is public. */
export interface Subscription {
  domain: string;
  plan: string;
  expiresAt: number;
}

export type SubscriptionStatus = "active" | "grace" | "expired" | "unverified";
export type DomainStatus = "verified" | "unverified" | "grace" | "expired";

/** The reply of `GET /api/attestation`. */
export interface AttestationReply {
  verified: boolean;
  attestation: Attestation | null;
  /** Null for a look-up by hash, which skips this gate. */
  subscription: { status: SubscriptionStatus; subscription: Subscription | null } | null;
}

/** The reply of `GET /api/attestation/history`, newest first. */
export interface HistoryReply {
  targetHash: Hex;
  chainId: number;
  contract: Hex;
  total: number;
  attestations: (Attestation & { transactionHash: Hex | null; revocationTransactionHash: Hex | null })[];
  /** The `before` of the next page. */
  next: number | null;
}

/** The reply to an attestation or a revocation. */
export interface IssuedReply {
  status: "mined" | "queued";
  subject: string;
  surface: Surface;
  targetHash: Hex;
  statementId: Hex;
  artifactHash: Hex;
  transactionHash: Hex | null;
  verifyUrl: string;
}
