// The entry of a connection's thread.
import { parentPort, workerData } from 'node:worker_threads';
import Database from 'better-sqlite3';
import { DateOrder } from '../search/date-order.js';
import {
  BY_DATE,
  type ConnectionOptions,
  type DatePlan,
  IN_MEMORY,
  type Reply,
  type Request,
  type Result,
  SCRUB,
} from './protocol.js';

const MAX_STATEMENTS = 200;
const READER_WAIT_MS = 5000;
const WAL_BYTES = 32 * 1024 * 1024;

const options = workerData as ConnectionOptions;
const statements = new Map<string, Database.Statement>();
let database: Database.Database | undefined;
const dateOrder = new DateOrder((statement) => execute(statement)?.rows[0]?.[0]);

function open(): Database.Database {
  const db = new Database(options.path, { timeout: options.busyTimeoutMs });
  try {
    for (const path of options.extensions ?? []) db.loadExtension(path);
    if (options.path !== IN_MEMORY && db.pragma('journal_mode', { simple: true }) !== 'wal') useWal(db);
    db.pragma('synchronous = FULL');
    // On macOS a plain fsync does not reach the disk.
    db.pragma('fullfsync = ON');
    db.pragma(`secure_delete = ${options.erases ? 'ON' : 'OFF'}`);
    db.pragma(`wal_autocheckpoint = ${WAL_BYTES / options.pageBytes}`);
    db.pragma(`journal_size_limit = ${2 * WAL_BYTES}`);
    db.pragma(`query_only = ${options.role === 'reader' ? 'ON' : 'OFF'}`);
    return db;
  } catch (error) {
    db.close();
    throw error;
  }
}

/** When two processes create a file at once, SQLite fails one of them without waiting. */
function useWal(db: Database.Database): void {
  db.pragma(`page_size = ${options.pageBytes}`);
  for (const deadline = Date.now() + options.busyTimeoutMs; ; ) {
    try {
      if (db.pragma('journal_mode = WAL', { simple: true }) === 'wal') return;
      throw new Error('this file system does not support write-ahead logging; use a local disk');
    } catch (error) {
      if (!codeOf(error)?.startsWith('SQLITE_BUSY') || Date.now() > deadline) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10);
    }
  }
}

function execute({ sql, parameters }: NonNullable<Request>): Result | undefined {
  database ??= open();
  if (sql === SCRUB) return scrub(database);
  // After some errors, such as a full disk, SQLite has already rolled back.
  if (sql === 'rollback' && !database.inTransaction) return;
  if (!sql.startsWith('begin') && !database.inTransaction) throw new Error('the transaction has already ended');
  if (sql === BY_DATE) {
    const { total, skipped, seqs } = dateOrder.page(parameters[0] as DatePlan);
    return { names: ['total', 'skipped', 'seqs'], rows: [[total, skipped, JSON.stringify(seqs)]] };
  }
  let statement = statements.get(sql);
  if (!statement) {
    if (statements.size >= MAX_STATEMENTS) statements.clear();
    statement = database.prepare(sql);
    statements.set(sql, statement);
  }
  if (statement.reader) {
    return { names: statement.columns().map(({ name }) => name), rows: statement.raw().all(parameters) as unknown[][] };
  }
  for (const row of Array.isArray(parameters[0]) ? parameters : [parameters]) statement.run(row);
}

/** `secure_delete` misses the copies that a row leaves when it moves between pages, and the log keeps old pages whole. */
function scrub(db: Database.Database): undefined {
  if (options.path === IN_MEMORY) return;
  if (Number(db.pragma('page_count', { simple: true })) * options.pageBytes <= options.maxRewriteBytes)
    db.exec('vacuum');
  // Writers wait for as long as this waits for readers.
  db.pragma(`busy_timeout = ${Math.min(options.busyTimeoutMs, READER_WAIT_MS)}`);
  try {
    if (db.pragma('wal_checkpoint(truncate)', { simple: true }) === 0) return;
    throw new Error('a long read, such as a backup, keeps its log from being emptied; that is tried again later');
  } finally {
    db.pragma(`busy_timeout = ${options.busyTimeoutMs}`);
  }
}

function codeOf(error: unknown): string | undefined {
  return (error as { code?: string }).code;
}

parentPort?.on('message', (request: Request) => {
  if (request === null) {
    database?.close();
    return parentPort?.close();
  }
  let reply: Reply;
  try {
    reply = execute(request) ?? { names: [], rows: [] };
  } catch (error) {
    reply = { error: { code: codeOf(error), message: (error as Error).message } };
  }
  parentPort?.postMessage(reply);
});
