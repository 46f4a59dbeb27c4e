import type { Hex } from "../hex.ts";

/** A row of `GET /api/log/entries`. The envelope itself is at `/api/statements/:id`. */
export interface LogEntry {
  index: number;
  id: Hex;
  kind: string;
  event: string;
  subject: string;
  sequence: number;
  issuedAt: number;
}

export interface LogEntryPage {
  entries: LogEntry[];
  /** The `before` of the next page. */
  next: number | null;
}
