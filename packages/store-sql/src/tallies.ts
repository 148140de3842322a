import { hash } from 'node:crypto';
import type { Filter } from '@mailkeep/core';
import type { MessageRecord, MessageRepository } from '@mailkeep/core/store';
import { type Expression, sql } from 'kysely';
import type { Columns, Table } from './table.js';

const DAY_MS = 86_400_000;
/** A row's `kind` is the place in this list. */
const KINDS = ['archivedDay', 'sentDay', 'senderEmail', 'folders'] as const;
const OWNERS = ['ingestionSourceId', 'userEmail'] as const;

export const TALLIED = [...OWNERS, 'archivedAt', 'sentAt', 'senderEmail', 'folders', 'sizeBytes'] as const;
type Tallied = Pick<MessageRecord, (typeof TALLIED)[number]>;
type Groups = MessageRepository['groups'];

/** The messages of one mailbox of one source that have one value, so that a dashboard need not read them all. */
export interface Tally extends Pick<MessageRecord, (typeof OWNERS)[number] | 'sizeBytes'> {
  key: string;
  kind: number;
  value: string;
  count: number;
}

export const TALLY_COLUMNS: Columns<Tally> = {
  key: 'hash',
  kind: 'integer',
  ingestionSourceId: 'uuid',
  userEmail: 'text',
  value: 'text',
  count: 'integer',
  sizeBytes: 'integer',
};

/** In the order of `KINDS`. */
function valuesOf({ archivedAt, sentAt, senderEmail, folders }: Tallied): (readonly string[])[] {
  const day = (time: number): string[] => [String(Math.trunc(time / DAY_MS))];
  return [day(archivedAt), day(sentAt), senderEmail === null ? [] : [senderEmail], folders];
}

/** To be called in the transaction that replaces the messages `before` by those `after`. */
export async function retally(
  table: Table<Tally>,
  before: readonly Tallied[],
  after: readonly Tallied[],
): Promise<void> {
  const changes = new Map<string, Tally>();
  const add = (message: Tallied, sign: 1 | -1): void => {
    const { ingestionSourceId, userEmail, sizeBytes } = message;
    const owner = JSON.stringify([ingestionSourceId, userEmail]);
    valuesOf(message).forEach((values, kind) => {
      for (const value of values) {
        const name = owner + kind + value;
        const tally = changes.get(name) ?? {
          key: '',
          kind,
          ingestionSourceId,
          userEmail,
          value,
          count: 0,
          sizeBytes: 0,
        };
        tally.count += sign;
        tally.sizeBytes += sign * sizeBytes;
        changes.set(name, tally);
      }
    });
  };
  for (const message of before) add(message, -1);
  for (const message of after) add(message, 1);

  const changed = [...changes.values()].filter(({ count, sizeBytes }) => count !== 0 || sizeBytes !== 0);
  for (const tally of changed) {
    const { kind, ingestionSourceId, userEmail, value } = tally;
    tally.key = hash('sha256', JSON.stringify([KINDS[kind], ingestionSourceId, userEmail, value])).slice(0, 24);
  }
  await table.insert(changed, 'key', ['count', 'sizeBytes']);
  const fallen = changed.filter(({ count }) => count < 0).map(({ key }) => key);
  // The address of a sender goes with their last message.
  if (fallen.length > 0)
    await sql`delete ${table.where(table.isIn('key', fallen), table.isIn('count', [0]))}`.execute(table.db);
}

/** Whether a filter asks only about what the tallies keep apart. */
export function isTallied(filter: Filter | undefined): boolean {
  if (!filter) return true;
  if ('field' in filter) return OWNERS.some((field) => field === filter.field);
  return [filter.of].flat().every(isTallied);
}

export async function talliedGroups(
  table: Table<Tally>,
  by: Parameters<Groups>[0]['by'] | undefined,
  tests: Expression<boolean>[],
  limit: number,
): ReturnType<Groups> {
  const owner = OWNERS.find((field) => field === by);
  // Every message is in one tally of the first kind.
  const kind = Math.max(0, (KINDS as readonly unknown[]).indexOf(by));
  const column = table.column(by ? (owner ?? 'value') : 'kind');
  const { rows } = await sql<Record<string, unknown>>`
    select ${table.dialect.toText(table.columns[owner ?? 'value'], column)} as name,
      sum(${table.column('count')}) as total, sum(${table.column('sizeBytes')}) as bytes
    ${table.where(table.isIn('kind', [kind]), ...tests)} group by ${column}
    order by total desc, ${by?.endsWith('Day') ? sql`cast(${column} as bigint)` : column} limit ${limit}`.execute(
    table.db,
  );
  return rows.map((row) => ({ key: String(row.name), count: Number(row.total), sizeBytes: Number(row.bytes) }));
}
