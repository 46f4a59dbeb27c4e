import { base64 } from "@scure/base";
import type { Cell, Layout, RestoredBackup, Rows } from "../../shared/backup/format.ts";
import { InvalidInput, messageOf } from "../../shared/errors.ts";
import { Refusal } from "../http/refusal.ts";
import type { AlarmDriven } from "./alarm-driven.ts";
import { type Mode, modeOf, noteOf, setMode, setNote } from "./maintenance.ts";

const COPY = "snapshot_";
const NOT_OURS = /^(sqlite_|_|snapshot_|maintenance$)/;
/** An object that has been asked nothing has rows in these. */
const NEVER_EMPTY = [
  "schema_versions",
  "head",
  "keys",
  "anchoring",
  "quota_uses",
  "following",
  "chain_copies",
  "chain_events",
];
const CHUNK = { rows: 2000, characters: 1024 * 1024 };

interface Definition extends Record<string, SqlStorageValue> {
  type: string;
  name: string;
  owner: string;
  sql: string;
}

/** One object's tables, whatever they are: copied for a backup, or filled from one. */
export class Vault {
  readonly #storage: DurableObjectStorage;
  readonly #implementation: { open(): Promise<AlarmDriven>; forget(): void };

  constructor(storage: DurableObjectStorage, implementation: { open(): Promise<AlarmDriven>; forget(): void }) {
    this.#storage = storage;
    this.#implementation = implementation;
  }

  mode(): Mode {
    return modeOf(this.#storage);
  }

  async freeze(): Promise<void> {
    // Opened first, so that it has the rows with which it starts.
    await this.#implementation.open();
    setMode(this.#storage, "frozen");
  }

  /** Copies every table at one moment, so that it can be read slowly while writes go on. */
  async snapshot(id: string): Promise<Layout> {
    await this.#implementation.open();
    return this.#storage.transactionSync(() => {
      this.dropSnapshot();
      const definitions = this.#definitions();
      const tables = definitions
        .filter(({ type }) => type === "table")
        .map(({ name, sql }) => {
          this.#sql(
            `CREATE TABLE "${COPY}${name}" AS SELECT ${isVirtual(sql) ? "rowid AS rowid, " : ""}* FROM "${name}"`,
          );
          return {
            name,
            columns: this.#sql(`SELECT * FROM "${COPY}${name}" LIMIT 0`).columnNames,
            rows: this.#count(`${COPY}${name}`),
          };
        });
      setNote(this.#storage, "snapshot", id);
      return { definitions: definitions.map(({ sql }) => sql), tables };
    });
  }

  read(id: string, { table, offset }: Pick<Rows, "table" | "offset">): Cell[][] {
    if (noteOf(this.#storage, "snapshot") !== id)
      throw new Refusal(410, "that backup's snapshot is gone; start a new backup");
    if (!this.#copies().includes(`${COPY}${table}`)) throw new Refusal(404, "the snapshot has no such table");
    const rows: Cell[][] = [];
    let characters = 0;
    // A copy's rows are numbered from 1, without gaps.
    for (const row of this.#sql(
      `SELECT * FROM "${COPY}${table}" WHERE _rowid_ > ? ORDER BY _rowid_ LIMIT ${CHUNK.rows}`,
      offset,
    ).raw()) {
      const cells = row.map((value) =>
        value instanceof ArrayBuffer ? { b: base64.encode(new Uint8Array(value)) } : value,
      );
      rows.push(cells);
      characters += JSON.stringify(cells).length;
      if (characters > CHUNK.characters) break;
    }
    return rows;
  }

  dropSnapshot(id?: string): void {
    if (id && noteOf(this.#storage, "snapshot") !== id) return;
    for (const name of this.#copies()) this.#sql(`DROP TABLE "${name}"`);
    setNote(this.#storage, "snapshot", "");
  }

  /** Whether it can take this backup: it is empty, or was left half-way through a restore. */
  canRestore(id: string): boolean {
    if (this.mode() === "restoring" || this.hasRestored(id)) return true;
    return (
      this.mode() === "open" &&
      this.#definitions().every(
        ({ type, name }) => type !== "table" || NEVER_EMPTY.includes(name) || this.#count(name) === 0,
      )
    );
  }

  hasRestored(id: string): boolean {
    return this.mode() !== "restoring" && noteOf(this.#storage, "restore") === id;
  }

  beginRestore(id: string, layout: Layout): void {
    if (!this.canRestore(id) || this.hasRestored(id)) throw new Refusal(409, "this instance is not empty");
    setMode(this.#storage, "restoring");
    this.#implementation.forget();
    this.#asInput(() => {
      for (const { name } of this.#definitions().filter(({ type }) => type === "table"))
        this.#sql(`DROP TABLE "${name}"`);
      for (const definition of layout.definitions) this.#sql(definition);
      setNote(this.#storage, "restore", id);
      setNote(this.#storage, "checked", "");
      setNote(this.#storage, "layout", JSON.stringify(layout.tables));
    });
  }

  load(id: string, { table, offset, rows }: Rows): void {
    const { columns } = this.#expected(id).find(({ name }) => name === table) ?? {};
    if (!columns) throw new Refusal(404, "the backup has no such table");
    const loaded = Number(noteOf(this.#storage, `loaded ${id} ${table}`));
    if (offset !== 0 && offset !== loaded) throw new Refusal(409, `${table} has ${loaded} rows so far, not ${offset}`);
    const insert = `INSERT INTO "${table}" (${columns.map((column) => `"${column}"`)}) VALUES (${columns.map((column) => (column === "rowid" ? "CAST(? AS INTEGER)" : "?"))})`;
    this.#asInput(() => {
      for (const row of rows)
        this.#sql(
          insert,
          ...row.map((cell) =>
            typeof cell === "object" && cell !== null ? base64.decode(cell.b).slice().buffer : cell,
          ),
        );
      setNote(this.#storage, `loaded ${id} ${table}`, String(offset + rows.length));
    });
  }

  assertLoaded(id: string): void {
    if (this.hasRestored(id) || noteOf(this.#storage, "checked") === id) return;
    const short = this.#expected(id).find(({ name, rows }) => this.#count(name) !== rows);
    if (short) throw new Refusal(409, `not all rows of ${short.name} have been loaded`);
    setNote(this.#storage, "checked", id);
  }

  async finishRestore(id: string, backup: RestoredBackup): Promise<void> {
    if (this.hasRestored(id)) return;
    this.#implementation.forget();
    await (await this.#implementation.open()).restored?.(backup);
    setMode(this.#storage, "restored");
    // Its first alarm may have fired, and been dropped, while it was closed.
    this.#implementation.forget();
    await this.#implementation.open();
  }

  #expected(id: string): Layout["tables"] {
    if (this.mode() !== "restoring" || noteOf(this.#storage, "restore") !== id)
      throw new Refusal(409, "that backup is not being restored here");
    return JSON.parse(noteOf(this.#storage, "layout") ?? "[]") as Layout["tables"];
  }

  /** A full-text table's own tables come back when it is filled. */
  #definitions(): Definition[] {
    const all = this.#sql<Definition>(
      "SELECT type, name, tbl_name AS owner, sql FROM sqlite_master WHERE sql IS NOT NULL ORDER BY rowid",
    ).toArray();
    const shadowed = all.filter(({ sql }) => isVirtual(sql)).map(({ name }) => `${name}_`);
    return all.filter(({ owner }) => !NOT_OURS.test(owner) && !shadowed.some((prefix) => owner.startsWith(prefix)));
  }

  #copies(): string[] {
    const tables = this.#sql<{ name: string }>("SELECT name FROM sqlite_master WHERE type = 'table'").toArray();
    return tables.map(({ name }) => name).filter((name) => name.startsWith(COPY));
  }

  #count(table: string): number {
    return this.#sql<{ count: number }>(`SELECT count(*) AS count FROM "${table}"`).one().count;
  }

  #asInput(change: () => void): void {
    try {
      this.#storage.transactionSync(change);
    } catch (error) {
      throw new InvalidInput(`the backup does not load: ${messageOf(error)}`);
    }
  }

  #sql<Row extends Record<string, SqlStorageValue>>(query: string, ...bindings: SqlStorageValue[]) {
    return this.#storage.sql.exec<Row>(query, ...bindings);
  }
}

function isVirtual(definition: string): boolean {
  return /^CREATE VIRTUAL/i.test(definition);
}
