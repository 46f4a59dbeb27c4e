import type { Publisher } from "../../../../shared/accounts/publisher.ts";
import type { SkillManifest } from "../../../../shared/kinds/skill/file/skill-file.ts";
import type { Monitoring, ProductType, Round } from "../../../../shared/kinds/skill/reply-schemas.ts";
import type { Envelope } from "../../../../shared/proof/envelope.ts";
import { nowSeconds } from "../../../../shared/time.ts";
import type { CertificateStatus } from "../../../../shared/wire/skill-wire.ts";
import type { PageQuery } from "../../../http/paging.ts";
import { Refusal } from "../../../http/refusal.ts";
import { POSITION_NOW_SQL } from "../../../marks/withdrawal/blocks.ts";
import type { Database } from "../../../store/database.ts";
import { type Folder, FolderStore } from "../folders/folder-store.ts";
import type { Payment } from "../payment/x402.ts";

// `search` holds approved certificates only, under their position.
const MIGRATIONS = [
  `CREATE TABLE submissions (
     position INTEGER PRIMARY KEY, id TEXT NOT NULL UNIQUE, account_id TEXT NOT NULL, name TEXT NOT NULL, source_hash TEXT NOT NULL,
     status TEXT NOT NULL, payment_id TEXT UNIQUE, due_at INTEGER, submission TEXT NOT NULL);
   CREATE INDEX submissions_by_skill ON submissions (account_id, name, status);
   CREATE INDEX submissions_by_hash ON submissions (source_hash, status);
   CREATE INDEX submissions_by_status ON submissions (status);
   CREATE INDEX submissions_by_due ON submissions (due_at) WHERE due_at IS NOT NULL;
   CREATE TABLE sources (source_hash TEXT PRIMARY KEY, content TEXT NOT NULL);
   CREATE TABLE views (id TEXT PRIMARY KEY, count INTEGER NOT NULL) WITHOUT ROWID;
   CREATE VIRTUAL TABLE search USING fts5 (name, description, tokenize = 'porter unicode61')`,
  // `faulty` is a confirmed fault in the content. In format version 1 every suspension was one.
  `ALTER TABLE submissions ADD COLUMN loose_hash TEXT;
   ALTER TABLE submissions ADD COLUMN faulty INTEGER NOT NULL DEFAULT 0;
   CREATE INDEX submissions_by_loose_hash ON submissions (loose_hash);
   CREATE INDEX submissions_delayed ON submissions (due_at) WHERE submission ->> 'delay' IS NOT NULL;
   UPDATE submissions SET faulty = 1 WHERE status = 'SUSPENDED';
   INSERT INTO blocks (position, subject, reason)
     SELECT ${POSITION_NOW_SQL} + position, id, coalesce(submission ->> 'reason', '') FROM submissions WHERE faulty;
   INSERT INTO backlog (subject) SELECT id FROM submissions ORDER BY faulty, position`,
  `CREATE INDEX submissions_by_installed_hash ON submissions (submission ->> 'installedHash');
   CREATE INDEX submissions_by_name_hash ON submissions (submission ->> 'nameHash')`,
];

export interface Submission {
  id: string;
  position: number;
  publisher: Publisher;
  url: string;
  productType: ProductType;
  manifest: SkillManifest;
  /** The name in the file itself. Format version 1 has neither this nor `looseHash`, until it is upgraded. */
  ownName?: string;
  sourceHash: string;
  looseHash?: string;
  /** What an installed copy is found by, where its SKILL.md is rewritten or edited. */
  installedHash?: string;
  nameHash?: string;
  folder?: Folder;
  /** Of the open re-audit of a folder. */
  isOverrideAtFault?: boolean;
  submittedAt: number;
  status: CertificateStatus;
  /** Why it is deprecated or suspended, waits for the issuer, or is rejected without a finding. */
  reason: string | null;
  /** The last one is the current one. */
  rounds: Round[];
  /** The newest sealed certificate. */
  certificate: Envelope | null;
  payment: Payment | null;
  monitoring: Monitoring | null;
  /** When its payment, its open round or its monitor is next looked at. */
  dueAt: number | null;
  attempts: number;
  /** Why its open round has stopped, and waits for the issuer. */
  stall?: string;
  /** Why its last step failed. It is tried again. */
  delay?: string;
}

/** Whose skill it is, and what makes another the same. */
export type Identity = Pick<Submission, "publisher" | "manifest" | "ownName" | "sourceHash" | "looseHash">;

export type ListQuery = PageQuery & {
  q?: string;
  sourceHash?: string;
  publisher?: string;
  folders?: boolean;
  installedHash?: string;
  nameHash?: string;
};

const REPEAT_SECONDS = 3600;
const SAME_CONTENT = "(source_hash = ? OR loose_hash = ?)";
const contentKeys = ({ sourceHash, looseHash }: Identity) => [sourceHash, looseHash ?? null];

export class SubmissionStore {
  readonly folders: FolderStore;
  readonly #db: Database;

  constructor(db: Database) {
    db.migrate("submissions", MIGRATIONS);
    this.#db = db;
    this.folders = new FolderStore(db);
  }

  find(column: "id" | "payment_id", value: string): Submission | null {
    return this.#where(`${column} = ?`, value)[0] ?? null;
  }

  contentOf({ sourceHash }: Submission): string {
    return this.#db.value<string>("SELECT content FROM sources WHERE source_hash = ?", sourceHash) as string;
  }

  get(id: string): Submission {
    const submission = this.find("id", id);
    if (!submission) throw new Refusal(404, "there is no such submission");
    return submission;
  }

  /**
   * The same account's same request, whose payment is under way, was refused and may have been made since, or was made
   * so lately that its answer may have been lost.
   */
  awaitingPayer({ sourceHash }: Identity, requestHash: string): Submission | undefined {
    return this.#where(
      `source_hash = ? AND submission ->> '$.payment.requestHash' = ?
       AND (submission ->> '$.payment.state' = 'settling' OR submission ->> '$.payment.refusal' IS NOT NULL
         OR (submission ->> '$.payment.state' = 'settled' AND submission ->> 'submittedAt' > ?
           AND status NOT IN ('SUSPENDED', 'DEPRECATED')))
       ORDER BY position DESC LIMIT 1`,
      ...[sourceHash, requestHash, nowSeconds() - REPEAT_SECONDS],
    )[0];
  }

  delayed(minAttempts: number): Submission[] {
    return this.#where(
      "submission ->> 'delay' IS NOT NULL AND due_at IS NOT NULL AND submission ->> 'attempts' >= ? LIMIT 20",
      minAttempts,
    );
  }

  hasFaultyContent(skill: Identity): boolean {
    return (
      this.#db.value(`SELECT 1 FROM submissions WHERE ${SAME_CONTENT} AND faulty LIMIT 1`, ...contentKeys(skill)) !==
      null
    );
  }

  setFaulty(id: string, isFaulty: boolean): void {
    this.#db.write("UPDATE submissions SET faulty = ? WHERE id = ?", Number(isFaulty), id);
  }

  isFaulty(id: string): boolean {
    return this.#db.value("SELECT faulty FROM submissions WHERE id = ?", id) === 1;
  }

  /** Every submission of this content, whitespace aside. */
  alike(skill: Identity): Submission[] {
    return this.#where(SAME_CONTENT, ...contentKeys(skill));
  }

  /** The ids of the same account's suspended submissions of this content, or under either of its names. */
  suspendedVersions(skill: Identity): string[] {
    const names = JSON.stringify([skill.manifest.name.toLowerCase(), skill.ownName ?? null]);
    return this.#ids(
      `account_id = ? AND status = 'SUSPENDED' AND (${SAME_CONTENT}
         OR EXISTS (SELECT 1 FROM json_each(?) WHERE value IN (name, submission ->> 'ownName')))`,
      ...[skill.publisher.accountId, ...contentKeys(skill), names],
    );
  }

  /** Those that a takedown of the account ends. */
  openIdsOf(accountId: string): string[] {
    return this.#ids("account_id = ? AND (status NOT IN ('REJECTED', 'SUSPENDED') OR due_at IS NOT NULL)", accountId);
  }

  /** An account's submissions that have passed the review, and wait for the issuer. */
  waiting(accountId: string): Submission[] {
    return this.#where("account_id = ? AND status = 'PENDING' AND due_at IS NULL", accountId);
  }

  /** The same account's approved certificates of the same name. */
  approvedVersions({ publisher, manifest }: Submission): Submission[] {
    return this.#where(
      "account_id = ? AND name = ? AND status = 'APPROVED'",
      publisher.accountId,
      manifest.name.toLowerCase(),
    );
  }

  heldBy(accountId: string): Submission[] {
    const held = this.#where("account_id = ? ORDER BY position DESC LIMIT 200", accountId);
    return held.filter(({ payment }) => !(payment?.refusal && payment.state === "settling"));
  }

  due(now: number, limit: number): Submission[] {
    return this.#where("due_at <= ? ORDER BY due_at LIMIT ?", now, limit);
  }

  nextDueAt(): number | null {
    return this.#db.value("SELECT min(due_at) FROM submissions WHERE due_at IS NOT NULL");
  }

  /**
   * Newest first. By hash, the certificates of that file; otherwise the approved ones. Clients take any suspended one
   * for a verdict on the file, so one that binds only its holder is left out while another stands. That of a
   * folder is left out for good, unless the fault is in its SKILL.md.
   */
  list({ q = "", sourceHash, installedHash, nameHash, folders, publisher, before, limit }: ListQuery): Submission[] {
    const page = "position < ? ORDER BY position DESC LIMIT ?";
    if (folders && (sourceHash ?? installedHash ?? nameHash))
      return this.#where(
        `position IN (SELECT position FROM submissions WHERE source_hash = ?
           UNION SELECT position FROM submissions WHERE submission ->> 'installedHash' = ?
           UNION SELECT position FROM submissions WHERE submission ->> 'nameHash' = ?)
         AND account_id = coalesce(?, account_id) AND submission ->> 'certificate' IS NOT NULL AND ${page}`,
        ...[sourceHash ?? null, installedHash ?? null, nameHash ?? null, publisher ?? null, before, limit],
      );
    if (sourceHash) {
      const ofFile = "source_hash = ? AND account_id = coalesce(?, account_id)";
      const keys = [sourceHash, publisher ?? null];
      const stands = this.#db.value(
        `SELECT 1 FROM submissions WHERE ${ofFile} AND status = 'APPROVED' LIMIT 1`,
        ...keys,
      );
      const hidden = stands ? "'PENDING', 'REJECTED', 'SUSPENDED'" : "'PENDING', 'REJECTED'";
      const isAboutFile = "(status != 'SUSPENDED' OR faulty OR submission ->> 'folder' IS NULL)";
      return this.#where(
        `${ofFile} AND status NOT IN (${hidden}) AND ${isAboutFile} AND ${page}`,
        ...keys,
        before,
        limit,
      );
    }
    if (!q.trim()) return this.#where(`status = 'APPROVED' AND ${page}`, before, limit);

    // Each word is quoted, so nothing in a query is FTS syntax. A beginning costs more to match, so it is the second try.
    const words = (q.match(/[\p{L}\p{N}]+/gu) ?? [])
      .slice(0, 10)
      .map((word) => `"${word}"`)
      .join(" ");
    if (!words) return [];
    const match =
      this.#db.value("SELECT 1 FROM search WHERE search MATCH ? LIMIT 1", words) === null ? `${words}*` : words;
    return this.#where(
      "position IN (SELECT rowid FROM search WHERE search MATCH ? AND rowid < CAST(? AS INTEGER) ORDER BY rowid DESC LIMIT ?) ORDER BY position DESC",
      match,
      before,
      limit,
    );
  }

  add(draft: Omit<Submission, "position">, content: string): Submission {
    const { id, publisher, manifest, sourceHash, payment } = draft;
    this.#db.write("INSERT OR IGNORE INTO sources VALUES (?, ?)", sourceHash, content);
    const [added] = this.#db.write<{ position: number }>(
      "INSERT INTO submissions (id, account_id, name, source_hash, status, payment_id, submission) VALUES (?, ?, ?, ?, 'PENDING', ?, '{}') RETURNING position",
      ...[id, publisher.accountId, manifest.name.toLowerCase(), sourceHash, payment?.id ?? null],
    );
    return this.save({ ...draft, position: added?.position as number });
  }

  save(submission: Submission): Submission {
    const { id, position, status, dueAt, manifest } = submission;
    const wasListed = this.#db.value("SELECT status FROM submissions WHERE id = ?", id) === "APPROVED";
    this.#db.write(
      "UPDATE submissions SET status = ?, due_at = ?, loose_hash = ?, submission = ? WHERE id = ?",
      status,
      dueAt,
      submission.looseHash ?? null,
      JSON.stringify(submission),
      id,
    );
    if (wasListed && status !== "APPROVED")
      this.#db.write("DELETE FROM search WHERE rowid = CAST(? AS INTEGER)", position);
    if (!wasListed && status === "APPROVED")
      this.#db.write(
        "INSERT INTO search (rowid, name, description) VALUES (CAST(? AS INTEGER), ?, ?)",
        position,
        manifest.name,
        manifest.description,
      );
    return submission;
  }

  /** For one whose payment failed. */
  remove({ id, sourceHash, folder }: Submission): void {
    if (folder) this.folders.remove(id, folder);
    this.#db.write("DELETE FROM submissions WHERE id = ?", id);
    this.#db.write(
      "DELETE FROM sources WHERE source_hash = ?1 AND NOT EXISTS (SELECT 1 FROM submissions WHERE source_hash = ?1)",
      sourceHash,
    );
  }

  /** Returns the total. A frozen instance still answers, and counts no more. */
  addViews(id: string, count: number): number {
    if (count && this.#db.mode !== "frozen")
      this.#db.write("INSERT INTO views VALUES (?1, ?2) ON CONFLICT DO UPDATE SET count = count + ?2", id, count);
    return this.#db.value<number>("SELECT count FROM views WHERE id = ?", id) ?? 0;
  }

  #ids(condition: string, ...bindings: SqlStorageValue[]): string[] {
    return this.#db
      .all<{ id: string }>(`SELECT id FROM submissions WHERE ${condition}`, ...bindings)
      .map(({ id }) => id);
  }

  #where(condition: string, ...bindings: SqlStorageValue[]): Submission[] {
    return this.#db
      .all<{ submission: string }>(`SELECT submission FROM submissions WHERE ${condition}`, ...bindings)
      .map(({ submission }) => JSON.parse(submission) as Submission);
  }
}

export function currentRound({ rounds }: Submission): Round {
  return rounds.at(-1) as Round;
}

export function withRound(submission: Submission, changes: Partial<Round>): Submission {
  return { ...submission, rounds: submission.rounds.with(-1, { ...currentRound(submission), ...changes }) };
}

/** Its round is open, and nothing is due: only the issuer moves it on. */
export function isWaiting({ status, dueAt }: Submission): boolean {
  return status === "PENDING" && dueAt === null;
}
