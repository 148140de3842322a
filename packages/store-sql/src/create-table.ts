import { sql } from 'kysely';
import type { ColumnKind, Db, SqlDialect } from './database.js';

export interface TableDefinition {
  /** The first is the key within a tenant. `?` allows null. */
  columns: Record<string, ColumnKind | `${ColumnKind}?`>;
  /** Each is preceded by the tenant. */
  indexes?: string[][];
  /** Its rows are short, and looked up by key. */
  isCompact?: boolean;
}

/** Creates a table whose every row carries its tenant. */
export async function createTable(
  db: Db,
  dialect: SqlDialect,
  name: string,
  { columns, indexes = [], isCompact = false }: TableDefinition,
): Promise<void> {
  let table = db.schema.createTable(name);
  for (const [column, type] of Object.entries({ tenant_id: 'text', ...columns })) {
    const kind = type.replace('?', '') as ColumnKind;
    table = table.addColumn(column, sql.raw(dialect.columnTypes[kind]), (c) => (kind === type ? c.notNull() : c));
  }
  await table
    .addPrimaryKeyConstraint(`${name}_pkey`, ['tenant_id', Object.keys(columns)[0]] as never[])
    .modifyEnd(sql.raw(isCompact ? dialect.compactTable : ''))
    .execute();
  for (const index of indexes) {
    await db.schema
      .createIndex(`${name}_by_${index[0]}`)
      .on(name)
      .columns(['tenant_id', ...index])
      .execute();
  }
}
