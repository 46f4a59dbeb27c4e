import { Unavailable } from "../../shared/unavailable.ts";
import { frozenError, type Mode, modeOf } from "./maintenance.ts";

/** A Durable Object's SQLite. Rows are read at once, since a cursor must not cross an await. */
export class Database {
  readonly #storage: DurableObjectStorage;

  constructor(storage: DurableObjectStorage) {
    this.#storage = storage;
    storage.sql.exec("CREATE TABLE IF NOT EXISTS schema_versions (part TEXT PRIMARY KEY, version INTEGER NOT NULL)");
  }

  get mode(): Mode {
    return modeOf(this.#storage);
  }

  run(query: string, ...bindings: SqlStorageValue[]): void {
    this.#exec(query, bindings).toArray();
  }

  all<Row>(query: string, ...bindings: SqlStorageValue[]): Row[] {
    return this.#exec(query, bindings).toArray() as Row[];
  }

  first<Row>(query: string, ...bindings: SqlStorageValue[]): Row | undefined {
    return this.all<Row>(query, ...bindings)[0];
  }

  /** The first column of the first row, or null. */
  value<Value extends SqlStorageValue>(query: string, ...bindings: SqlStorageValue[]): Value | null {
    const [row] = this.#exec(query, bindings).raw();
    return (row?.[0] ?? null) as Value | null;
  }

  transaction<T>(change: () => T): T {
    return this.#storage.transactionSync(change);
  }

  /** Each part of an object numbers its own migrations. A released one is never edited: add the next. */
  migrate(part: string, migrations: readonly string[]): void {
    const version = this.value<number>("SELECT version FROM schema_versions WHERE part = ?", part) ?? 0;
    if (version > migrations.length) throw new Unavailable(`the stored ${part} data is from a newer release`);
    if (version === migrations.length) return;
    this.transaction(() => {
      for (const migration of migrations.slice(version)) this.#storage.sql.exec(migration);
      this.#storage.sql.exec("INSERT OR REPLACE INTO schema_versions VALUES (?, ?)", part, migrations.length);
    });
  }

  /** Every write passes here, so a freeze also stops those of calls that were already under way. */
  #exec(query: string, bindings: SqlStorageValue[]) {
    if (this.mode === "frozen" && !query.startsWith("SELECT")) throw frozenError();
    return this.#storage.sql.exec(query, ...bindings);
  }
}
