import { Unavailable } from "../../shared/errors.ts";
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

  /** Every change passes here, so a freeze also stops those of calls that were already under way. */
  write<Returned>(query: string, ...bindings: SqlStorageValue[]): Returned[] {
    if (this.mode === "frozen") throw frozenError();
    return this.all(query, ...bindings);
  }

  /** Like `first` and `value`, it is for reading, and also answers in a frozen instance. */
  all<Row>(query: string, ...bindings: SqlStorageValue[]): Row[] {
    return this.#storage.sql.exec(query, ...bindings).toArray() as Row[];
  }

  first<Row>(query: string, ...bindings: SqlStorageValue[]): Row | undefined {
    return this.all<Row>(query, ...bindings)[0];
  }

  /** The first column of the first row, or null. */
  value<Value extends SqlStorageValue>(query: string, ...bindings: SqlStorageValue[]): Value | null {
    const [row] = this.#storage.sql.exec(query, ...bindings).raw();
    return (row?.[0] ?? null) as Value | null;
  }

  /** The first column of each row, as it is read. It must be used up before any await. */
  *values<Value extends SqlStorageValue>(query: string): Generator<Value> {
    for (const [value] of this.#storage.sql.exec(query).raw()) yield value as Value;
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
}
