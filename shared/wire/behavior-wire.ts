export type Severity = "CRITICAL" | "HIGH" | "MEDIUM" | "LOW";
export type ReportingMode = "self-reported" | "aegis-verified";
export type CreditRating = "AAA+" | "AAA" | "AA+" | "AA" | "A+" | "A" | "BBB+" | "BBB" | "UNRATED" | "FLAGGED";
export type LicenseStatus = "inactive" | "active" | "suspended" | "revoked" | "terminated";

export interface ConstraintResult {
  constraintId: string;
  name: string;
  severity: Severity;
  passed: boolean;
  evaluationCount: number;
}

export interface Decision {
  decisionId: string;
  timestamp: number;
  /** 0 to 5 */
  reasoningDepth: number;
  /** 0 to 1 */
  confidence: number;
  hasReasoningChain: boolean;
  wasOverridden: boolean;
}

export interface BehaviorSample {
  inputClass: string;
  sampleCount: number;
  outputVariance: number;
  deterministicRate: number;
}

export interface EventSample {
  sequenceId: number;
  timestamp: string;
  inputHash: string;
  outputHash: string;
  actionType: string;
  toolName?: string;
  executionTimeMs?: number;
}

export interface TelemetryPayload {
  key: string;
  batchId: string;
  sequenceStart: number;
  sequenceEnd: number;
  period: { from: string; to: string };
  reportingMode: ReportingMode;
  scores: {
    constraints: ConstraintResult[];
    decisions: Decision[];
    behaviorSamples: BehaviorSample[];
    anomalySummary: { totalActions: number; anomalyCount: number };
    auditCompleteness: { expectedLogEntries: number; actualLogEntries: number };
  };
  evidence: { totalEventsInBatch: number; batchHash: string; eventSample: EventSample[] };
  /** Added by `proofmark audit`. */
  auditor?: { kid: string; signature: string };
}

export interface HederaProof {
  topicId: string;
  transactionId: string;
  sequenceNumber: number;
  consensusTimestamp: string;
}

export interface BtsScore {
  total: number;
  display: number;
  creditRating: CreditRating;
  trustCeiling: number;
  breakdown: {
    constraintAdherence: number;
    decisionTransparency: number;
    behavioralConsistency: number;
    anomalyRate: number;
    auditCompleteness: number;
    total: number;
  };
  computedAt: number;
  reportingMode: ReportingMode;
  auditor: { name: string; kid: string } | null;
  statementId: string;
  /** Null until consensus, and where the issuer does not anchor on Hedera. */
  hedera: HederaProof | null;
}

export interface SuspicionFlags {
  flagCount: number;
  flags: string[];
  message: string;
}

export interface ActivationResponse {
  licenseId: string;
  agentId: string;
  status: LicenseStatus;
  activatedAt: number;
  agentSlots: { used: number; max: number };
}

export interface VerifyResponse {
  licenseId: string;
  status: LicenseStatus;
  agentId: string | null;
  agentName: string | null;
  scoring: boolean;
  verifyCount: number;
  lastVerifiedAt: number;
  btsScore: BtsScore | null;
}

export interface TelemetryResponse {
  batchId: string;
  agentId: string;
  btsScore: BtsScore;
  suspicionFlags: SuspicionFlags;
  hedera: HederaProof | null;
}

export interface PublicScoreResponse {
  agentId: string;
  agentName: string;
  agentDescription: string;
  /** Null before the first batch, and while the license is not active. */
  btsScore: BtsScore | null;
  /** The statement of its last score, also while that does not count. */
  lastScoreId?: string | null;
  suspicionFlags: SuspicionFlags | null;
  /** Such as `thin_evidence` and `recently_flagged`. They change no figure. */
  warnings?: string[];
  license: { keyPrefix: string; status: LicenseStatus; activatedAt: number; verifyCount: number };
  /** For a revoked or terminated license, and from a takedown until the next score. */
  revocation: { reason: string; statementId: string; hedera: HederaProof | null } | null;
}
