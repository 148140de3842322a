import type { Query, Search, SearchDocument, SearchRequest, SearchResult, TextField, TextMatch } from '@mailkeep/core';
import { type RawBuilder, sql } from 'kysely';
import type { Db, SqlDatabase } from './database.js';
import { FILTER_COLUMNS } from './filter.js';
import { type Migration, migrate } from './migrate.js';
import { Table } from './table.js';

const SCAN_SIZE = 10_000;

/** Each field's weight for relevance. */
export const TEXT_WEIGHTS: Record<TextField, number> = {
  body: 1,
  subject: 4,
  from: 2,
  to: 1,
  cc: 1,
  bcc: 1,
  filename: 2,
  attachment: 0.5,
};

/** The table `documents`, without its text. */
export type Documents = Table<Omit<SearchDocument, 'text'>>;

/** What `TextEngine.pageByDate` has found. */
export interface DatePage {
  total: number;
  /** The `from` and `where` of some matches that include the page. */
  among: RawBuilder<unknown>;
  /** How many of the request's `offset` come before those. */
  skipped: number;
}

/** A database's own way to index and match text. */
export interface TextEngine {
  /** They make the tables `documents`, and `identity` with one random `id`. */
  migrations: readonly Migration[];
  /** The `from` and `where` of every match. `join` adds a table. */
  matching(documents: Documents, query: Query, join?: RawBuilder<unknown>): RawBuilder<unknown>;
  /** What to order by, best first, for the text that a query asks for. */
  rank(wanted: TextMatch[]): { order: RawBuilder<unknown>; join?: RawBuilder<unknown> };
  /** A quicker way to the total and to a page in the order of time, for the queries that have one. */
  pageByDate?(documents: Documents, query: Query, request: SearchRequest): Promise<DatePage | undefined>;
  /** None of them is in the index. */
  add(documents: Documents, batch: readonly SearchDocument[]): Promise<void>;
  remove(documents: Documents, ids: readonly string[]): Promise<void>;
  /** Drops the terms of removed documents, where removing only marks them. */
  compact?(db: Db): Promise<void>;
}

/** Totals, order and paging around a TextEngine. */
export function sqlSearch(database: SqlDatabase, engine: TextEngine): Search {
  // Migrated on first use, so that a damaged index does not keep the archive from opening and taking mail.
  let migrated: Promise<void> | undefined;
  const whenReady = async <T>(work: () => Promise<T>): Promise<T> => {
    try {
      migrated ??= migrate(database, 'search', engine.migrations);
      await migrated;
      return await work();
    } catch (error) {
      migrated = undefined;
      throw error;
    }
  };
  const table = (db: Db, tenantId: string): Documents =>
    new Table(db, database.dialect, tenantId, 'documents', { ...FILTER_COLUMNS, revision: 'integer' });
  const read = <T>(tenantId: string, work: (documents: Documents) => Promise<T>): Promise<T> =>
    whenReady(() => database.read((db) => work(table(db, tenantId))));
  const replace = (tenantId: string, ids: readonly string[], batch: readonly SearchDocument[]): Promise<void> =>
    whenReady(() =>
      database.write(`search ${tenantId}`, async (db) => {
        await engine.remove(table(db, tenantId), ids);
        await engine.add(table(db, tenantId), batch);
      }),
    );

  return {
    name: `${database.name}-search`,
    start: async () => database.start?.(),
    async close() {
      migrated = undefined;
      await database.close?.();
    },
    scrub:
      database.scrub &&
      (() =>
        whenReady(async () => {
          await database.write(null, async (db) => engine.compact?.(db));
          await database.scrub?.();
        })),
    identity: () =>
      read('', async ({ db }) => String((await db.selectFrom('identity').select('id').executeTakeFirstOrThrow()).id)),
    index: (tenantId, batch) =>
      replace(
        tenantId,
        batch.map(({ id }) => id),
        batch,
      ),
    remove: (tenantId, ids) => replace(tenantId, ids, []),
    query: (tenantId, request) => read(tenantId, (documents) => runQuery(engine, documents, request)),
    async *scan(tenantId, request) {
      // By id, which stays when a document is replaced between two batches.
      for (let after = '00000000-0000-0000-0000-000000000000'; ; ) {
        const entries = await read(tenantId, (documents) =>
          documents.select(
            ['id', 'revision'],
            sql`${engine.matching(documents, narrowed(request))} and documents.id > ${documents.value('id', after)}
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

function narrowed({ query, filter }: Pick<SearchRequest, 'query' | 'filter'>): Query {
  return filter ? { op: 'and', of: [query, filter] } : query;
}

function wantedText(query: Query): TextMatch[] {
  if (query.op === 'and' || query.op === 'or') return query.of.flatMap(wantedText);
  return query.op === 'text' ? [query] : [];
}

async function runQuery(engine: TextEngine, documents: Documents, request: SearchRequest): Promise<SearchResult> {
  const { sort, limit, offset = 0, after } = request;
  const query = narrowed(request);
  const wanted = sort === 'relevance' ? wantedText(query) : [];
  const rank = wanted.length > 0 && limit > 0 ? engine.rank(wanted) : undefined;
  const page = await engine.pageByDate?.(documents, query, rank ? { ...request, limit: 0 } : request);
  const total = page?.total ?? (await documents.totals(engine.matching(documents, query))).count;
  if (limit === 0 || total <= offset) return { total, hits: [] };

  const near = rank ? undefined : page;
  // The second half of a result is read from its end.
  const isBackwards = !near && !rank && !after && offset > total / 2;
  const fromEnd = Math.max(0, total - offset - limit);
  const [skip, take] = isBackwards ? [fromEnd, total - offset - fromEnd] : [offset - (near?.skipped ?? 0), limit];
  const [direction, beyond] = (sort === 'date_asc') !== isBackwards ? [sql`asc`, sql`>`] : [sql`desc`, sql`<`];
  const start = after
    ? sql`and (documents.sent_at, documents.id) ${beyond} (${documents.value('sentAt', after.sentAt)}, ${documents.value('id', after.id)})`
    : sql``;
  const hits = await documents.select(
    ['id', 'sentAt'],
    sql`${near?.among ?? engine.matching(documents, query, rank?.join)} ${start}
      order by ${rank ? sql`${rank.order},` : sql``} documents.sent_at ${direction}, documents.id ${direction}
      limit ${take} offset ${skip}`,
  );
  return { total, hits: isBackwards ? hits.reverse() : hits };
}
