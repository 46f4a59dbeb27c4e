import type { Hex } from "../hex.ts";

/** What every kind reduces its record to. */
export interface Mark {
  kind: string;
  subject: string;
  name: string;
  status: string;
  score: number | null;
  issuedAt: number | null;
  statementId: Hex | null;
  verifyUrl: string;
}
