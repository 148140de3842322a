import type { Comparison, Filter } from '@mailkeep/core';
import type { ChunkRef, MessageRecord, MessageRepository } from '@mailkeep/core/store';
import { type Expression, type RawBuilder, sql } from 'kysely';
import { comparisonSql, conditionSql, FILTER_COLUMNS } from './filter.js';
import { repository } from './repository.js';
import type { Columns, Table } from './table.js';
import { isTallied, retally, TALLIED, type Tally, talliedGroups } from './tallies.js';

type Recipient = MessageRecord['recipients'][number];

export type MessageRow = Omit<MessageRecord, 'chunks' | 'recipients'> & {
  /** Most originals are one chunk, whose hash is the message's. Then it is null. */
  chunks: ChunkRef[] | null;
  recipients: [email: string, name: string, kind: Recipient['kind']][];
};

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
    'field' in node ? comparisonSql(table, node, node.field === 'recipients' ? 0 : undefined) : undefined,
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

export function messageRepository(table: Table<MessageRow>, tallies: Table<Tally>): MessageRepository {
  const conditions = (filter: Filter | undefined, on = table): Expression<boolean>[] =>
    filter ? [filterSql(on, filter)] : [];
  // The fields that such a filter asks about are alike in both tables.
  const onTallies = (filter: Filter | undefined): Expression<boolean>[] =>
    conditions(filter, tallies as unknown as Table<MessageRow>);
  const replace = async (ids: readonly string[], records: readonly MessageRecord[]): Promise<void> => {
    if (ids.length > 0)
      await retally(tallies, await table.select(TALLIED, table.where(table.isIn('id', ids))), records);
  };
  const rows = repository<MessageRow, 'id', Filter>(table, 'id', conditions);
  return {
    ...rows,
    get: async (ids) => (await rows.get(ids)).map(toRecord),
    list: async (options) => (await rows.list(options)).map(toRecord),
    async put(records) {
      const latest = [...new Map(records.map((record) => [record.id, record])).values()];
      await replace(
        latest.map(({ id }) => id),
        latest,
      );
      await rows.put(latest.map(toRow));
    },
    async delete(ids) {
      await replace(ids, []);
      await rows.delete(ids);
    },
    revisions: async (ids) =>
      ids.length === 0 ? [] : table.select(['id', 'revision'], table.where(table.isIn('id', ids))),
    hashes: (ids) => table.select(['id', 'sha256'], table.where(table.isIn('id', ids))),
    async totals(filter) {
      if (isTallied(filter)) {
        const [all] = await talliedGroups(tallies, undefined, onTallies(filter), 1);
        return { count: all?.count ?? 0, sizeBytes: all?.sizeBytes ?? 0 };
      }
      const { count, sum } = await table.totals(table.where(...conditions(filter)), 'sizeBytes');
      return { count, sizeBytes: sum };
    },
    async groups({ by, where, limit }) {
      if (isTallied(where)) return talliedGroups(tallies, by, onTallies(where), limit);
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
  return {
    ...record,
    chunks: !second && first?.hash === record.sha256 && !first.isBinary ? null : record.chunks,
    recipients: record.recipients.map(({ email, name, kind }) => [email, name, kind]),
  };
}

function toRecord(row: MessageRow): MessageRecord {
  return {
    ...row,
    chunks: row.chunks ?? [{ hash: row.sha256, isBinary: false }],
    recipients: row.recipients.map(([email, name, kind]) => ({ name, email, kind })),
  };
}
