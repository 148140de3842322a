import { z } from 'zod';
import type { Scope } from '../archive/kernel.js';
import type { Json } from '../contracts/plugin.js';
import type { AuditRepository, AuditWhere } from '../contracts/store.js';
import { dayOrTimeField } from '../fields.js';
import { notFound } from '../ids.js';
import { decodeCursor, encodeCursor, numberedPages, type Page, type PageOptions } from '../paging.js';
import { parseOptions } from '../parse-options.js';
import { cleanText } from '../text.js';
import { DAY_MS, endOf } from '../time.js';
import type { AuditEntry } from './entry.js';
import { resultSchema } from './entry-schema.js';
import { timeOf, toEntry } from './to-entry.js';

/** Every field must hold; of a list, any one value. */
export interface AuditFilters {
  /** A day in UTC or an ISO time. Both ends are included. */
  startDate?: string;
  endDate?: string;
  actor?: string;
  actionType?: string | readonly string[];
  targetType?: string | readonly string[];
  targetId?: string;
  result?: AuditEntry['result'];
  correlationId?: string;
  traceId?: string;
  /** Only the entries that audit retention has archived, or only the others. */
  archived?: boolean;
}

/** The filters, the order and the page of `audit.list`. */
export interface AuditListOptions extends AuditFilters, PageOptions {
  page?: number;
  /** By id. Default: `desc`. */
  sort?: 'asc' | 'desc';
}

/** What `audit.statistics` gives: counts of the entries that pass its filters. */
export interface AuditStatistics {
  total: number;
  /** Each has the largest count first, and at most `limits.maxPageSize` of them. */
  byAction: Count[];
  byTarget: Count[];
  byActor: Count[];
  byResult: Count[];
  /** By day in UTC, oldest first. A day without entries is left out. */
  byDay: Count[];
}

type Count = { key: string; count: number };

/** One step in the life of an entity. */
export interface EntityChange extends Pick<AuditEntry, 'id' | 'timestamp' | 'actorIdentifier' | 'actionType'> {
  /** What kind of update it was, where it says, such as `ApplyHold`. */
  action: string | null;
  /** For a creation, every `before` is `null`; for a deletion, every `after`. */
  changes: { field: string; before: Json; after: Json }[];
}

const text = z.string().overwrite(cleanText);
const types = z.union([text, z.array(text).min(1).max(100).readonly()]).optional();

/** Checks the filters that `audit.list`, `audit.statistics` and `audit.export` share. */
export const auditFiltersSchema = z.strictObject({
  startDate: dayOrTimeField.optional(),
  endDate: dayOrTimeField.optional(),
  actor: text.optional(),
  actionType: types,
  targetType: types,
  targetId: text.optional(),
  result: resultSchema.optional(),
  correlationId: text.optional(),
  traceId: text.optional(),
  archived: z.boolean().optional(),
});

/** Checks the entity whose changes `audit.history` lists, without the options for paging. */
export const entitySchema = z.strictObject({ targetType: text, targetId: text });

export function toAuditFilter({ startDate, endDate, actor, archived, ...equal }: AuditFilters): AuditWhere {
  const [from, to] = [startDate && Date.parse(startDate), endDate && endOf(endDate)].map((time) =>
    time === '' ? undefined : time,
  );
  return { ...equal, actorIdentifier: actor, isArchived: archived, from, to };
}

export async function listEntries(scope: Scope, options: AuditListOptions = {}): Promise<Page<AuditEntry>> {
  const schema = numberedPages(scope.limits.maxPageSize, {
    ...auditFiltersSchema.shape,
    sort: z.enum(['asc', 'desc']).optional(),
  });
  const {
    limit,
    cursor,
    page = 1,
    sort,
    archived = false,
    ...filters
  } = parseOptions(schema, options, 'audit options');
  return readEntries(scope, toAuditFilter({ ...filters, archived }), {
    limit,
    cursor,
    page,
    descending: sort !== 'asc',
  });
}

function readEntries(
  scope: Scope,
  where: AuditWhere,
  { limit, cursor, page, descending }: { limit: number; cursor?: string | null; page: number; descending: boolean },
): Promise<Page<AuditEntry>> {
  const after = decodeCursor(z.int(), cursor);
  return scope.read(async ({ audit }) => {
    const records = await audit.list({ where, limit: limit + 1, offset: (page - 1) * limit, after, descending });
    const last = records.length > limit ? records[limit - 1] : undefined;
    const items = records.slice(0, limit).map((record) => toEntry(scope.tenantId, record));
    return { items, total: await audit.count(where), nextCursor: last ? encodeCursor(last.id) : null };
  });
}

export async function getEntry(scope: Scope, id: number): Promise<AuditEntry> {
  const [record] = Number.isSafeInteger(id) ? await scope.read(({ audit }) => audit.get([id])) : [];
  if (record) return toEntry(scope.tenantId, record);
  throw notFound('audit entry', id);
}

export function statistics(scope: Scope, filters: AuditFilters = {}): Promise<AuditStatistics> {
  const { archived = false, ...rest } = parseOptions(auditFiltersSchema, filters, 'audit filters');
  const where = toAuditFilter({ ...rest, archived });
  return scope.read(async ({ audit }) => {
    const countBy = (
      by: Parameters<AuditRepository['groups']>[0]['by'],
      limit = scope.limits.maxPageSize,
    ): Promise<Count[]> => audit.groups({ by, where, limit });
    const days = (await countBy('day', 100_000)).sort((a, b) => Number(a.key) - Number(b.key));
    return {
      total: days.reduce((sum, { count }) => sum + count, 0),
      byAction: await countBy('actionType'),
      byTarget: await countBy('targetType'),
      byActor: await countBy('actorIdentifier'),
      byResult: await countBy('result'),
      byDay: days.map(({ key, count }) => ({ key: timeOf(Number(key) * DAY_MS).slice(0, 10), count })),
    };
  });
}

export async function entityHistory(
  scope: Scope,
  options: { targetType: string; targetId: string } & PageOptions,
): Promise<Page<EntityChange>> {
  const schema = numberedPages(scope.limits.maxPageSize, entitySchema.shape);
  const { limit, cursor, page = 1, ...entity } = parseOptions(schema, options, 'history options');
  const where: AuditWhere = { ...entity, result: 'success', actionType: ['CREATE', 'UPDATE', 'PAUSE', 'DELETE'] };
  const found = await readEntries(scope, where, { limit, cursor, page, descending: false });
  return { ...found, items: found.items.map(toChange) };
}

function toChange({ id, timestamp, actorIdentifier, actionType, details }: AuditEntry): EntityChange {
  const { changes: recorded, action, ...fields } = details;
  const changes = Object.entries(recorded ?? fields).map(([field, value]) => {
    if (recorded) return { field, before: Object(value).before ?? null, after: Object(value).after ?? null };
    return actionType === 'DELETE' ? { field, before: value, after: null } : { field, before: null, after: value };
  });
  return { id, timestamp, actorIdentifier, actionType, action: typeof action === 'string' ? action : null, changes };
}
