import type { Search, SearchDocument, TextField } from '@mailkeep/core';
import { type Db, migrate, type SqlDatabase, Table } from '@mailkeep/store-sql';
import { CompiledQuery, sql } from 'kysely';
import { matching, runQuery } from './query.js';
import { DOCUMENT_COLUMNS, type DocumentRow, LINE_BREAK, SEARCH_MIGRATIONS, TEXT_WEIGHTS } from './schema.js';

const SCAN_SIZE = 10_000;
const ROWS_AT_ONCE = 200;

export function sqliteSearch(database: SqlDatabase): Search {
  // Opened on first use, so that a damaged index does not keep the archive from opening and taking mail.
  let migrated: Promise<void> | undefined;
  const ready = (): Promise<void> => {
    migrated ??= migrate(database, 'search', SEARCH_MIGRATIONS).catch((error: unknown) => {
      migrated = undefined;
      throw error;
    });
    return migrated;
  };
  const table = (db: Db, tenantId: string): Table<DocumentRow> =>
    new Table<DocumentRow>(db, database.dialect, tenantId, 'documents', DOCUMENT_COLUMNS);
  const read = async <T>(tenantId: string, work: (documents: Table<DocumentRow>) => Promise<T>): Promise<T> => {
    await ready();
    return database.read((db) => work(table(db, tenantId)));
  };
  const write = async (tenantId: string, work: (documents: Table<DocumentRow>) => Promise<void>): Promise<void> => {
    await ready();
    await database.write('search', (db) => work(table(db, tenantId)));
  };

  return {
    name: 'sqlite-search',
    start: async () => database.start?.(),
    async close() {
      migrated = undefined;
      await database.close?.();
    },
    identity: () =>
      read('', async ({ db }) => String((await db.selectFrom('identity').select('id').executeTakeFirstOrThrow()).id)),
    index: (tenantId, batch) => write(tenantId, (documents) => replace(documents, batch)),
    remove: (tenantId, ids) => write(tenantId, (documents) => remove(documents, ids)),
    query: (tenantId, request) => read(tenantId, (documents) => runQuery(documents, request)),
    async *scan(tenantId, request) {
      // By id, which stays when a document is replaced between two batches.
      for (let after = '00000000-0000-0000-0000-000000000000'; ; ) {
        const entries = await read(tenantId, (documents) =>
          documents.select(
            ['id', 'revision'],
            sql`${matching(documents, request)} and documents.id > ${documents.value('id', after)}
              order by documents.id limit ${SCAN_SIZE}`,
          ),
        );
        after = entries.at(-1)?.id ?? after;
        if (entries.length > 0) yield entries;
        if (entries.length < SCAN_SIZE) return;
      }
    },
  };
}

async function remove(documents: Table<DocumentRow>, ids: readonly string[]): Promise<void> {
  const { rows } = await sql<{
    seq: number;
  }>`delete ${documents.where(documents.isIn('id', ids))} returning seq`.execute(documents.db);
  if (rows.length === 0) return;
  const seqs = JSON.stringify(rows.map(({ seq }) => seq));
  await sql`delete from terms where rowid in (select value from jsonb_each(${seqs}))`.execute(documents.db);
}

async function replace(documents: Table<DocumentRow>, batch: readonly SearchDocument[]): Promise<void> {
  await remove(
    documents,
    batch.map(({ id }) => id),
  );
  const { rows: top } = await sql<{ last: number | null }>`select max(seq) as last from documents`.execute(
    documents.db,
  );
  const first = (top[0]?.last ?? 0) + 1;
  await documents.insert(batch.map((document, i) => ({ ...document, seq: first + i })));

  const fields = Object.keys(TEXT_WEIGHTS) as TextField[];
  const insert = `insert into terms (rowid, "${fields.join('", "')}") values (?${', ?'.repeat(fields.length)})`;
  const rows = batch.map(({ text }, i) => [
    first + i,
    ...fields.map((field) => text[field].replaceAll('\n', LINE_BREAK)),
  ]);
  // Row by row, FTS5 gathers them in memory until the commit; a statement of many rows would write a segment each.
  for (let at = 0; at < rows.length; at += ROWS_AT_ONCE) {
    await documents.db.executeQuery(CompiledQuery.raw(insert, rows.slice(at, at + ROWS_AT_ONCE)));
  }
}
