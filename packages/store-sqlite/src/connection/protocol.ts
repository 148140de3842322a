export interface ConnectionOptions {
  path: string;
  role: 'reader' | 'writer';
  pageBytes: number;
  busyTimeoutMs: number;
  /** Overwrite what is deleted. */
  erases: boolean;
  /** A larger file is not rewritten by a scrub. */
  maxRewriteBytes: number;
  /** The paths of SQLite extensions to load. */
  extensions?: readonly string[];
}

/** Each request gets one reply, in order. If the parameters are lists, the statement runs once for each. `null` closes the connection. */
export type Request = Statement | null;

export interface Statement {
  sql: string;
  parameters: readonly unknown[];
}

/** In place of a statement, outside a transaction. */
export const SCRUB = 'scrub';

/** In place of a statement, with a `DatePlan` as its parameter. */
export const BY_DATE = 'by date';

/** A search of `documents`. `lead` and `without` each give one list of `seq`. */
export interface DatePlan {
  lead: Statement;
  without: Statement[];
  /** Conditions on a row. */
  tests: Statement[];
  /** The earliest and the latest time. */
  from: number;
  to: number;
  isAscending: boolean;
  offset: number;
  limit: number;
  after: number | undefined;
}

/** Rows as lists cost a good deal less to make, and to pass between threads, than objects do. */
export interface Result {
  names: string[];
  rows: unknown[][];
}

export type Reply = Result | { error: { code: string | undefined; message: string } };

/** In place of a path. */
export const IN_MEMORY = ':memory:';
