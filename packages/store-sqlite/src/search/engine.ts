import type { SearchDocument, TextField } from '@mailkeep/core';
import { type Documents, Table, TEXT_WEIGHTS, type TextEngine } from '@mailkeep/store-sql';
import { CompiledQuery, sql } from '@mailkeep/store-sql/kysely';
import { pageByDate } from './by-date.js';
import { matching } from './conditions.js';
import { matchExpression } from './match.js';
import { SEARCH_MIGRATIONS } from './schema.js';

/** In the order of the columns of `terms`. */
const FIELDS: TextField[] = ['body', 'subject', 'from', 'to', 'cc', 'bcc', 'filename', 'attachment'];
/** Stands between two lines of a field, so that no phrase spans them. */
const LINE_BREAK = ' | ';
const ROWS_AT_ONCE = 200;

/** `documents.seq` is the rowid of the FTS5 table `terms`. */
export const fts5: TextEngine = {
  migrations: SEARCH_MIGRATIONS,
  matching,
  pageByDate,
  rank(wanted) {
    const weights = sql.raw(FIELDS.map((field) => TEXT_WEIGHTS[field]).join(', '));
    // The limit keeps SQLite from running the inner query again for each row.
    const join = sql`left join (select rowid as seq, bm25(terms, ${weights}) as score from terms
      where terms match ${matchExpression({ op: 'or', of: wanted })} limit -1) as scores on scores.seq = documents.seq`;
    return { order: sql`coalesce(scores.score, 0)`, join };
  },
  add,
  async compact(db) {
    await sql`insert into terms (terms) values ('optimize')`.execute(db);
  },
  async remove(documents, ids) {
    const { db } = documents;
    const { rows } = await sql<{
      seq: number;
    }>`delete ${documents.where(documents.isIn('id', ids))} returning seq`.execute(db);
    if (rows.length === 0) return;
    const seqs = JSON.stringify(rows.map(({ seq }) => seq));
    await sql`delete from terms where rowid in (select value from jsonb_each(${seqs}))`.execute(db);
  },
};

async function add(
  { db, dialect, tenantId, name, columns }: Documents,
  batch: readonly SearchDocument[],
): Promise<void> {
  const { rows: top } = await sql<{
    last: number;
  }>`select seq as last from sqlite_sequence where name = 'documents'`.execute(db);
  const first = (top[0]?.last ?? 0) + 1;
  const numbered = new Table<Omit<SearchDocument, 'text'> & { seq: number }>(db, dialect, tenantId, name, {
    ...columns,
    seq: 'integer',
  });
  await numbered.insert(batch.map((document, i) => ({ ...document, seq: first + i })));

  const insert = `insert into terms (rowid, "${FIELDS.join('", "')}") values (?${', ?'.repeat(FIELDS.length)})`;
  const rows = batch.map(({ text }, i) => [
    first + i,
    ...FIELDS.map((field) => text[field].replaceAll('\n', LINE_BREAK)),
  ]);
  // Row by row, FTS5 gathers them in memory until the commit; a statement of many rows would write a segment each.
  for (let at = 0; at < rows.length; at += ROWS_AT_ONCE) {
    await db.executeQuery(CompiledQuery.raw(insert, rows.slice(at, at + ROWS_AT_ONCE)));
  }
}
