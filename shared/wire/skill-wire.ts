export type SecurityLevel = "CLEAR" | "LOW" | "MEDIUM" | "HIGH" | "CRITICAL";
export type CertificateStatus = "PENDING" | "REJECTED" | "APPROVED" | "DEPRECATED" | "SUSPENDED";

export interface SkillFinding {
  rule: string;
  severity: "INFO" | "LOW" | "MEDIUM" | "HIGH" | "CRITICAL";
  /** In a folder: the file that it is in. */
  path?: string;
  line: number;
  excerpt: string;
  message: string;
}

/** The main members of a certificate's `verify` reply. */
export interface CertificateVerification {
  submissionId: string;
  valid: boolean;
  status: CertificateStatus;
  summary: string;
  activeFlagCount: number;
  securityLevel: SecurityLevel;
  skillName: string;
  skillVersion: string | null;
  sourceHash: string;
  payloadHash: string | null;
  certificateIssuedAt: string | null;
  retainedWarnings: SkillFinding[];
  apiDisclaimer?: string;
}
