export { type BlobDialect, sqlBlobs } from './blobs.js';
export { Turns, withConnection } from './connection.js';
export type { ColumnKind, Db, SqlDatabase, SqlDialect } from './database.js';
export { comparisonSql, conditionSql, FILTER_COLUMNS } from './filter.js';
export { type Migration, migrate } from './migrate.js';
export { type DatePage, type Documents, sqlSearch, TEXT_WEIGHTS, type TextEngine } from './search.js';
export { sqlStore } from './store.js';
export { type Columns, Table } from './table.js';
