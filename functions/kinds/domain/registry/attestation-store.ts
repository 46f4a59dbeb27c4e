import type { Hex } from "../../../../shared/hex.ts";
import type { Subscription } from "../../../../shared/kinds/domain/attestation.ts";
import type { Basis } from "../../../../shared/kinds/domain/claims.ts";
import type {
  IssuedMark,
  IssuedMarkPage,
  SubscriptionPage,
  SubscriptionSource,
} from "../../../../shared/kinds/domain/reply-schemas.ts";
import type { Target } from "../../../../shared/kinds/domain/target.ts";
import { type PageQuery, pageOf } from "../../../http/paging.ts";
import { POSITION_NOW_SQL } from "../../../marks/withdrawal/blocks.ts";
import type { Database } from "../../../store/database.ts";
import { artifactPrefix, type Gate } from "./gate.ts";

// An e-mail address is never stored: its subject is its hash.
const MIGRATIONS = [
  `CREATE TABLE targets (hash TEXT PRIMARY KEY, surface TEXT NOT NULL, subject TEXT NOT NULL,
     newest INTEGER NOT NULL, account_id TEXT, blocked INTEGER NOT NULL DEFAULT 0) WITHOUT ROWID;
   CREATE INDEX targets_by_newest ON targets (newest);
   CREATE INDEX targets_by_account ON targets (account_id, newest);
   CREATE INDEX articles_by_url ON targets (subject) WHERE surface = 'Article';
   CREATE TABLE subscriptions (
     position INTEGER PRIMARY KEY, target_hash TEXT NOT NULL UNIQUE, domain TEXT NOT NULL, plan TEXT NOT NULL,
     expires_at INTEGER NOT NULL, source TEXT NOT NULL);
   CREATE TABLE attestations (
     position INTEGER PRIMARY KEY, artifact_hash TEXT NOT NULL UNIQUE, target_hash TEXT NOT NULL, score INTEGER NOT NULL,
     issued_at INTEGER NOT NULL, content_hash TEXT, attested_by TEXT, idempotency_key TEXT UNIQUE,
     revocation_id TEXT, revoke_reason TEXT);
   CREATE INDEX attestations_by_target ON attestations (target_hash)`,
  // Blocks move to the engine's table. `reserved` is for a document that only its last holder may attest again.
  `INSERT INTO blocks (position, subject, reason)
     SELECT ${POSITION_NOW_SQL} + newest, subject, coalesce(revoke_reason, '') FROM targets
     JOIN attestations ON position = newest WHERE blocked;
   ALTER TABLE targets RENAME COLUMN blocked TO reserved;
   UPDATE targets SET reserved = NOT reserved AND account_id IS NOT NULL;
   ALTER TABLE attestations ADD COLUMN holder_changed INTEGER NOT NULL DEFAULT 0;
   CREATE INDEX attestations_by_domain ON attestations (attested_by) WHERE attested_by IS NOT NULL;
   INSERT INTO backlog (subject) SELECT DISTINCT attested_by FROM attestations WHERE attested_by IS NOT NULL`,
];

export interface IssuedAttestation {
  artifactHash: Hex;
  targetHash: Hex;
  score: number;
  issuedAt: number;
  contentHash: string | null;
  attestedBy: string | null;
  revokeReason: string | null;
  /** Its attesting domain has another holder now. */
  holderChanged: number;
}

interface Ownership {
  /** Who made the newest attestation. Null is the issuer. */
  accountId: string | null;
  /** It stays that account's after a revocation, unless the issuer took it from that account. */
  isReserved: boolean;
}

const MARKS = `SELECT newest AS position, subject, surface, hash AS targetHash, score, issued_at AS issuedAt,
  revoke_reason AS revokeReason, EXISTS (SELECT 1 FROM blocks WHERE blocks.subject IN (targets.subject, hash)) AS blocked
  FROM targets JOIN attestations ON position = newest`;

type MarkRow = Omit<IssuedMark, "blocked"> & { position: number; blocked: number };
const toMark = ({ position: _, blocked, ...mark }: MarkRow): IssuedMark => ({ ...mark, blocked: blocked === 1 });

const ATTESTATIONS = `SELECT artifact_hash AS artifactHash, target_hash AS targetHash, score, issued_at AS issuedAt,
  content_hash AS contentHash, attested_by AS attestedBy, revoke_reason AS revokeReason,
  holder_changed AS holderChanged FROM attestations`;

/** Targets, subscriptions, and what has been issued. */
export class AttestationStore {
  readonly #db: Database;

  constructor(db: Database) {
    db.migrate("domains", MIGRATIONS);
    this.#db = db;
  }

  target(hash: Hex): Target | undefined {
    return this.#db.first("SELECT hash, surface, subject FROM targets WHERE hash = ?", hash);
  }

  ownership(hash: Hex): Ownership {
    const row = this.#db.first<{ accountId: string | null; reserved: number }>(
      "SELECT account_id AS accountId, reserved FROM targets WHERE hash = ?",
      hash,
    );
    return { accountId: row?.accountId ?? null, isReserved: row?.reserved === 1 };
  }

  endReservation(hash: Hex): void {
    this.#db.write("UPDATE targets SET reserved = 0 WHERE hash = ?", hash);
  }

  /** Those whose newest attestation is this account's, or in this domain's name, and is not revoked. */
  standing(by: "account_id" | "attested_by", value: string): Target[] {
    return this.#db.all(
      `SELECT hash, surface, subject FROM targets JOIN attestations ON position = newest AND hash = target_hash
       WHERE ${by} = ? AND revoke_reason IS NULL`,
      value,
    );
  }

  /** Notes which of the attestations in a domain's name are of another account than its holder. Returns those that changed. */
  setHolder(domain: string, accountId: string): Target[] {
    const changed = this.#db.write<{ hash: Hex }>(
      `UPDATE attestations SET holder_changed = NOT holder_changed WHERE attested_by = ?1 AND revoke_reason IS NULL
         AND holder_changed != (SELECT account_id IS NOT ?2 FROM targets WHERE hash = target_hash AND newest = position)
       RETURNING target_hash AS hash`,
      domain,
      accountId,
    );
    return changed.flatMap(({ hash }) => this.target(hash) ?? []);
  }

  mark(hash: Hex): IssuedMark | null {
    const row = this.#db.first<MarkRow>(`${MARKS} WHERE hash = ?`, hash);
    return row ? toMark(row) : null;
  }

  /** One account's marks, or everyone's. */
  marks({ accountId, before, limit }: PageQuery & { accountId?: string }): IssuedMarkPage {
    const rows = this.#db.all<MarkRow>(
      `${MARKS} WHERE newest < ? ${accountId ? "AND account_id = ?" : ""} ORDER BY newest DESC LIMIT ?`,
      ...[before, ...(accountId ? [accountId] : []), limit + 1],
    );
    const { items, next } = pageOf(rows, limit);
    return { attestations: items.map(toMark), next };
  }

  hasArticlesOn(domain: string): boolean {
    // "0" sorts just after "/", so this is every URL under the host.
    const query =
      "SELECT 1 FROM targets WHERE surface = 'Article' AND subject >= ?1 || '/' AND subject < ?1 || '0' LIMIT 1";
    return ["https", "http"].some((scheme) => this.#db.value(query, `${scheme}://${domain}`) !== null);
  }

  subscription(targetHash: Hex): Subscription | null {
    return (
      this.#db.first(
        "SELECT domain, plan, expires_at AS expiresAt FROM subscriptions WHERE target_hash = ?",
        targetHash,
      ) ?? null
    );
  }

  subscriptionSource(targetHash: Hex): SubscriptionSource | null {
    return this.#db.value("SELECT source FROM subscriptions WHERE target_hash = ?", targetHash);
  }

  subscriptions({ before, limit }: PageQuery): SubscriptionPage {
    const query =
      "SELECT position, domain, plan, expires_at AS expiresAt, source FROM subscriptions WHERE position < ? ORDER BY position DESC LIMIT ?";
    const { items, next } = pageOf(
      this.#db.all<SubscriptionPage["subscriptions"][number] & { position: number }>(query, before, limit + 1),
      limit,
    );
    return { subscriptions: items.map(({ position: _, ...subscription }) => subscription), next };
  }

  /** All that have a gate in KV, a page at a time. */
  *gatedTargets(): Generator<Target> {
    for (let page: Target[] | undefined; page?.length !== 0; yield* page) {
      page = this.#db.all(
        `SELECT hash, surface, subject FROM targets WHERE hash > ?1
         UNION SELECT target_hash, 'Domain', domain FROM subscriptions WHERE target_hash > ?1 ORDER BY 1 LIMIT 1000`,
        page?.at(-1)?.hash ?? "",
      );
    }
  }

  setSubscription(targetHash: Hex, subscription: Subscription | null, source: SubscriptionSource): void {
    if (!subscription) this.#db.write("DELETE FROM subscriptions WHERE target_hash = ?", targetHash);
    else {
      const { domain, plan, expiresAt } = subscription;
      this.#db.write(
        "INSERT OR REPLACE INTO subscriptions VALUES (NULL, ?, ?, ?, ?, ?)",
        targetHash,
        domain,
        plan,
        expiresAt,
        source,
      );
    }
  }

  newest(targetHash: Hex): IssuedAttestation | undefined {
    return this.#db.first(`${ATTESTATIONS} WHERE target_hash = ? ORDER BY position DESC LIMIT 1`, targetHash);
  }

  byArtifact(artifactHash: Hex): IssuedAttestation | undefined {
    return this.#db.first(`${ATTESTATIONS} WHERE artifact_hash = ?`, artifactHash);
  }

  byIdempotencyKey(key: string): IssuedAttestation | undefined {
    return this.#db.first(`${ATTESTATIONS} WHERE idempotency_key = ?`, key);
  }

  addAttestation(
    { hash, surface, subject }: Target,
    issued: {
      artifactHash: Hex;
      score: number;
      issuedAt: number;
      accountId: string | null;
      contentHash?: string;
      attestedBy?: string;
      idempotencyKey?: string;
    },
  ): void {
    const [added] = this.#db.write<{ position: number }>(
      `INSERT INTO attestations (artifact_hash, target_hash, score, issued_at, content_hash, attested_by, idempotency_key)
       VALUES (?, ?, ?, ?, ?, ?, ?) RETURNING position`,
      ...[
        issued.artifactHash,
        hash,
        issued.score,
        issued.issuedAt,
        issued.contentHash ?? null,
        issued.attestedBy ?? null,
        issued.idempotencyKey ?? null,
      ],
    );
    this.#db.write(
      "INSERT OR REPLACE INTO targets VALUES (?, ?, ?, ?, ?, ?)",
      hash,
      surface,
      subject,
      added?.position ?? null,
      issued.accountId,
      Number(issued.accountId !== null),
    );
  }

  addRevocation(artifactHash: Hex, { id, reason }: { id: Hex; reason: string }): void {
    this.#db.write(
      "UPDATE attestations SET revocation_id = ?, revoke_reason = ? WHERE artifact_hash = ?",
      id,
      reason,
      artifactHash,
    );
  }

  gate(targetHash: Hex): Gate {
    const history = this.#db.all<IssuedAttestation>(
      `${ATTESTATIONS} WHERE target_hash = ? ORDER BY position`,
      targetHash,
    );
    const newest = history.at(-1);
    const covered = history.slice(0, history.findLastIndex(({ revokeReason }) => revokeReason !== null) + 1);
    const reason = covered.at(-1)?.revokeReason;
    return {
      v: 1,
      subscription: this.subscription(targetHash),
      newest: newest
        ? { artifactHash: newest.artifactHash, issuedAt: newest.issuedAt, basis: this.#basisOfNewest(targetHash) }
        : null,
      ...(newest?.holderChanged ? { holderChanged: true } : {}),
      revocation: reason ? { reason, covers: covered.map(({ artifactHash }) => artifactPrefix(artifactHash)) } : null,
    };
  }

  #basisOfNewest(hash: Hex): Basis["basis"] {
    if (this.ownership(hash).accountId === null) return "declared";
    return this.target(hash)?.surface === "Domain" ? "scan" : "control";
  }
}
