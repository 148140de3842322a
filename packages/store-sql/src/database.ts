import type { StoragePlugin } from '@mailkeep/core';
import type { Expression, Kysely, RawBuilder } from 'kysely';

/** Tables are described by `Columns`, not by Kysely's types. */
export type Db = Kysely<Record<string, Record<string, unknown>>>;

/**
 * `uuid` and `hash` (hex) are kept as bytes. `json` is kept as text, to the letter; `list` is a JSON array that
 * filters look into. `text` sorts by code point.
 */
export type ColumnKind = 'text' | 'integer' | 'boolean' | 'uuid' | 'hash' | 'json' | 'list';

/** What differs between databases. */
export interface SqlDialect {
  columnTypes: Record<ColumnKind, string>;
  /** Ends `create table` for a table of short rows that are looked up by key. */
  compactTable: string;
  /** A table with the column `value`, holding each element of a JSON array as JSON. */
  elements(array: Expression<unknown>): RawBuilder<unknown>;
  /** The same, with each element as text or as a number. */
  scalars(array: Expression<unknown>): RawBuilder<unknown>;
  /** A column's value from its text; a boolean comes as 0 or 1. */
  fromText(kind: ColumnKind, text: Expression<unknown>): Expression<unknown>;
  /** For `uuid`, `hash` and `list`: a column's value as text. */
  toText(kind: ColumnKind, column: Expression<unknown>): Expression<unknown>;
  /** Whether a value is among the rows of a query, in the form that makes best use of an index. */
  isAmong(value: Expression<unknown>, query: Expression<unknown>): RawBuilder<boolean>;
  /** Tells the planner that most rows pass a condition. */
  likely(condition: RawBuilder<boolean>): RawBuilder<boolean>;
  /** Run after the Store's tables have changed, for a planner that gathers no statistics by itself. */
  describeIndexes?(db: Db): Promise<void>;
  /** A query that gives a row if the table exists. */
  findTable(name: string): RawBuilder<unknown>;
}

/** A database, as the Store needs it. Its errors are MailkeepErrors. After a lost connection, `work` may run again. */
export interface SqlDatabase extends StoragePlugin {
  dialect: SqlDialect;
  /** A transaction on one snapshot. */
  read<T>(work: (db: Db) => Promise<T>): Promise<T>;
  /** A durable transaction that excludes every other with the same `lock`, in any process. `null` needs none. */
  write<T>(lock: string | null, work: (db: Db) => Promise<T>): Promise<T>;
}
