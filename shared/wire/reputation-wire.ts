export type TransactionOutcome = "success" | "partial" | "failure" | "timeout" | "error";
export type Confidence = "low" | "medium" | "high";
export type Recommendation = "clear" | "review" | "caution";

export interface Dimensions {
  reliability: number;
  quality: number;
  financial: number;
  security: number;
  stability: number;
}

export interface AgentConfig {
  modelProvider: string;
  modelName: string;
  systemPromptHash?: string;
  tools?: string[];
  memoryConfig?: Record<string, unknown>;
}

export interface AgentRegistration extends AgentConfig {
  name: string;
  description?: string;
}

export interface TransactionReport {
  sid: string;
  transactionType: string;
  outcome: TransactionOutcome;
  /** 0 to 1000, as are the other three. One that is left out leaves its dimension alone. */
  reliabilitySignal?: number | null;
  qualitySignal?: number | null;
  financialSignal?: number | null;
  securitySignal?: number | null;
  metadata?: Record<string, unknown>;
}

interface Standing {
  composite_score: number;
  confidence: Confidence;
  recommendation: Recommendation;
  identity_level: number;
  /** Level 2 is the word of its own operator. */
  vouched_by_own_operator?: boolean;
  /** The share of its transactions that its own account reported, from 0 to 1. */
  self_reported_share: number;
}

export interface RegisteredAgent extends Standing {
  sid: string;
  name: string;
  fingerprint: string;
  message: string;
}

interface Named {
  sid: string;
  agent_name: string;
  /** The issuer took it down, and its scores are 0. */
  withdrawn?: { reason: string };
}

export interface PublicReputation extends Standing, Named {
  /** Anyone can take any name: go by the id. */
  operator_name: string;
  operator_account_id?: string;
}

export interface Reputation extends Standing, Dimensions, Named {
  operator: { name: string; account_id?: string; score: number; verified: boolean };
  config_fingerprint: string;
  transaction_count: number;
  last_updated: string;
}

export interface UpdatedScores extends Standing {
  dimensions: Dimensions;
}

export interface RecordedTransaction {
  transaction_id: string;
  sid: string;
  updated_scores: UpdatedScores;
  self_reported_share: number;
  message: string;
}

export interface ConfigChange {
  change_detected: boolean;
  change_type: "model_swap" | "prompt_update" | "tool_change" | "memory_change" | null;
  updated_scores: UpdatedScores;
  fingerprint_hash: string;
  message: string;
}

export interface Pagination {
  limit: number;
  offset: number;
  total: number;
}

export interface Voucher {
  account_id: string;
  name: string;
  at: string;
  own_operator?: boolean;
}

export interface ReputationReport extends Reputation {
  description: string;
  registered_at: string;
  vouched_by: Voucher | null;
  outcome_counts: Record<TransactionOutcome, number>;
  /** Newest first. */
  score_history: {
    event_type: string;
    composite_score: number;
    dimensions: Dimensions;
    created_at: string;
    transaction_type?: string;
    self_reported?: boolean;
    /** For the agent's owner alone. */
    reporter?: { account_id: string; name: string };
    /** The issuer has voided this report, and the present scores are without it. */
    voided?: boolean;
    metadata?: Record<string, unknown>;
  }[];
  pagination: Pagination;
  config_history: {
    fingerprint: string;
    change_type: string | null;
    model_provider: string;
    model_name: string;
    created_at: string;
  }[];
}

export interface FleetAgent extends Standing {
  sid: string;
  name: string;
  transaction_count: number;
  created_at: string;
}

export interface Fleet {
  operator: { id: string; name: string; score: number; verified: boolean };
  agents: FleetAgent[];
  pagination: Pagination;
}
