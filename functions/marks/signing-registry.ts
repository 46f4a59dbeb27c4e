import type { Hex } from "../../shared/hex.ts";
import { type Envelope, envelopeId, type Statement, signStatement } from "../../shared/proof/envelope.ts";
import { nowSeconds } from "../../shared/time.ts";
import type { MailTask } from "../accounts/mail.ts";
import { MailingRegistry } from "../accounts/mailing-registry.ts";
import { writerOf } from "../chain/object.ts";
import { isWithdrawal, type Write } from "../chain/write-queue.ts";
import { installedKeys, installedKids } from "../log/installed-keys.ts";
import { logOf } from "../log/object.ts";
import type { Env } from "../settings/env.ts";
import { setting } from "../settings/settings.ts";

const MIGRATIONS = [
  `CREATE TABLE subjects (subject TEXT PRIMARY KEY, sequence INTEGER NOT NULL, statement_id TEXT NOT NULL) WITHOUT ROWID;
   CREATE TABLE unlogged (statement_id TEXT PRIMARY KEY, kid TEXT NOT NULL) WITHOUT ROWID`,
];

const LOGGING_WAIT_MS = 2500;

type EvidenceTask = { type: "log"; id: Hex; envelope: Envelope } | { type: "chain"; write: Write };

/** A registry that issues statements of one kind. Each is logged before any chain write that follows from it. */
export abstract class SigningRegistry<Task extends { type: string } = never> extends MailingRegistry<
  Task | EvidenceTask
> {
  protected abstract readonly kind: string;
  #keysChecked = false;

  constructor(ctx: DurableObjectState, env: Env) {
    super(ctx, env);
    this.db.migrate("statements", MIGRATIONS);
  }

  protected deliverOwn?(task: Task): Promise<unknown>;

  newestStatementId(subject: string): Hex | null {
    return this.db.value("SELECT statement_id FROM subjects WHERE subject = ?", subject);
  }

  /** Whether it signs with these keys now, and everything it signed with others is in the log. */
  hasMovedTo(kids: Hex[]): boolean {
    const hasOlder = this.db.value(
      "SELECT 1 FROM unlogged WHERE kid NOT IN (SELECT value FROM json_each(?))",
      JSON.stringify(kids),
    );
    return installedKids(this.env).join() === kids.join() && hasOlder === null;
  }

  /** Await before `issue`. Once is enough: new secrets restart the object. */
  protected async checkKeys(): Promise<void> {
    if (!this.#keysChecked) await logOf(this.env).assertKeysInUse(installedKids(this.env));
    this.#keysChecked = true;
  }

  /** Await before issuing a statement about this subject. */
  protected prepare(_subject: string): Promise<void> {
    return this.checkKeys();
  }

  /** Call inside `commit`. */
  protected issue(content: Pick<Statement, "event" | "subject" | "claims">): { id: Hex; envelope: Envelope } {
    const sequence =
      (this.db.value<number>("SELECT sequence FROM subjects WHERE subject = ?", content.subject) ?? 0) + 1;
    const issuer = setting(this.env, "LOG_ORIGIN");
    const statement: Statement = { v: 1, issuer, kind: this.kind, sequence, issuedAt: nowSeconds(), ...content };
    const envelope = signStatement(statement, installedKeys(this.env));
    const id = envelopeId(envelope);

    this.db.write("INSERT OR REPLACE INTO subjects VALUES (?, ?, ?)", content.subject, sequence, id);
    this.db.write("INSERT INTO unlogged VALUES (?, ?)", id, envelope.signatures[0]?.kid ?? "");
    this.outbox.add(evidenceLane(content.subject), { type: "log", id, envelope });
    return { id, envelope };
  }

  /** Call inside `commit`, after `issue`. */
  protected writeToChain(subject: string, write: Omit<Write, "lane"> & { lane?: string }): void {
    this.outbox.add(evidenceLane(subject), { type: "chain", write: { lane: `${this.kind}:${subject}`, ...write } });
    if (isWithdrawal(write)) this.outbox.hurry(evidenceLane(subject));
  }

  /** Commits, and gives the log a moment to take the subject's statements. They are safely stored either way. */
  protected async commitAndLog<T>(subject: string, change: () => T): Promise<T> {
    await this.prepare(subject);
    const result = this.commit(change);
    await this.logged([subject]);
    return result;
  }

  protected async logged(subjects: string[]): Promise<void> {
    await this.outbox.emptied(subjects.map(evidenceLane), LOGGING_WAIT_MS);
  }

  protected override async deliver(task: Task | EvidenceTask | MailTask): Promise<unknown> {
    if (task.type === "mail") return super.deliver(task);
    if (!isEvidenceTask(task)) return this.deliverOwn?.(task as Task);
    if (task.type === "chain") return writerOf(this.env).enqueue(task.write);
    await logOf(this.env).append([task.envelope]);
    return this.db.write("DELETE FROM unlogged WHERE statement_id = ?", task.id);
  }
}

export function evidenceLane(subject: string): string {
  return `evidence:${subject}`;
}

function isEvidenceTask(task: { type: string }): task is EvidenceTask {
  return task.type === "log" || task.type === "chain";
}
