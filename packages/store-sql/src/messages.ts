import type { Comparison, Filter } from '@mailkeep/core';
import type { ChunkRef, MessageRecord, MessageRepository } from '@mailkeep/core/store';
import { type Expression, type RawBuilder, sql } from 'kysely';
import { comparisonSql, conditionSql, FILTER_COLUMNS } from './filter.js';
import { repository } from './repository.js';
import type { Columns, Table } from './table.js';

/** Most originals are one chunk, whose hash is the message's. Then `chunks` is null. */
export type MessageRow = Omit<MessageRecord, 'chunks'> & { chunks: ChunkRef[] | null };

export const MESSAGE_COLUMNS: Columns<MessageRow> = {
  ...FILTER_COLUMNS,
  revision: 'integer',
  auditId: 'integer',
  sentAtSource: 'text',
  sentAtOffset: 'integer',
  receivedAt: 'integer',
  sourceTime: 'integer',
  isTextCut: 'boolean',
  isEncrypted: 'boolean',
  isReconstructed: 'boolean',
  sha256: 'hash',
  fingerprint: 'hash',
  senderName: 'text',
  subject: 'text',
  envelopeRecipients: 'json',
  itemKey: 'text',
  parseError: 'text',
  chunks: 'json',
  attachments: 'json',
};

function filterSql(table: Table<MessageRow>, filter: Filter): RawBuilder<boolean> {
  return conditionSql<Comparison>(filter, (node) =>
    'field' in node ? comparisonSql(table, node, node.field === 'recipients' ? 'email' : undefined) : undefined,
  );
}

/** For a row of another table: whether its message exists and passes a filter, or is gone. */
export function hasMessage(
  table: Table<MessageRow>,
  id: Expression<unknown>,
  filter: Filter | 'deleted',
): Expression<boolean> {
  const isOwn = sql<boolean>`${table.column('id')} = ${id}`;
  if (filter === 'deleted') return sql<boolean>`not exists (select 1 ${table.where(isOwn)})`;
  return sql<boolean>`exists (select 1 ${table.where(isOwn, filterSql(table, filter))})`;
}

export function messageRepository(table: Table<MessageRow>): MessageRepository {
  const conditions = (filter: Filter | undefined): Expression<boolean>[] => (filter ? [filterSql(table, filter)] : []);
  const rows = repository<MessageRow, 'id', Filter>(table, 'id', conditions);
  return {
    ...rows,
    get: async (ids) => (await rows.get(ids)).map(toRecord),
    list: async (options) => (await rows.list(options)).map(toRecord),
    put: (records) => rows.put(records.map(toRow)),
    revisions: async (ids) =>
      ids.length === 0 ? [] : table.select(['id', 'revision'], table.where(table.isIn('id', ids))),
    hashes: (ids) => table.select(['id', 'sha256'], table.where(table.isIn('id', ids))),
    async totals(filter) {
      const { count, sum } = await table.totals(table.where(...conditions(filter)), 'sizeBytes');
      return { count, sizeBytes: sum };
    },
    async groups({ by, where, limit }) {
      const groups = await table.groups(
        by === 'archivedDay' || by === 'sentDay' ? { dayOf: by === 'sentDay' ? 'sentAt' : 'archivedAt' } : by,
        conditions(where),
        limit,
        'sizeBytes',
      );
      return groups.map(({ key, count, sum }) => ({ key, count, sizeBytes: sum }));
    },
  };
}

function toRow(record: MessageRecord): MessageRow {
  const [first, second] = record.chunks;
  return !second && first?.hash === record.sha256 && !first.isBinary ? { ...record, chunks: null } : record;
}

function toRecord(row: MessageRow): MessageRecord {
  return Object.assign(row, { chunks: row.chunks ?? [{ hash: row.sha256, isBinary: false }] });
}
