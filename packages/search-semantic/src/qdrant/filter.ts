import {
  type Comparison,
  type Filter,
  type FilterField,
  type FilterFields,
  type FilterValue,
  MailkeepError,
} from '@mailkeep/core';

const FIELDS: Record<FilterField, 'keyword' | 'integer'> = {
  id: 'keyword',
  threadId: 'keyword',
  ingestionSourceId: 'keyword',
  userEmail: 'keyword',
  senderEmail: 'keyword',
  messageIdHeader: 'keyword',
  recipients: 'keyword',
  folders: 'keyword',
  tags: 'keyword',
  sentAt: 'integer',
  archivedAt: 'integer',
  sizeBytes: 'integer',
  hasAttachments: 'integer',
};

/** Strict mode refuses a filter on a field that has no index. */
export const PAYLOAD_INDEXES: Record<string, unknown> = { tenantId: { type: 'keyword', is_tenant: true }, ...FIELDS };

/** A boolean is kept as 0 or 1, so that it has an order. */
const encode = <T>(value: T): T | number => (typeof value === 'boolean' ? Number(value) : value);

export function toPayload(fields: FilterFields): object {
  return Object.fromEntries((Object.keys(FIELDS) as FilterField[]).map((field) => [field, encode(fields[field])]));
}

/** `true` and `false` stand for everything and nothing, and are never sent: to Qdrant an empty `should` is no condition. */
export function toCondition(filter: Filter): object | boolean {
  if (!('of' in filter)) return compare(filter);
  if (filter.op === 'not') {
    const inner = toCondition(filter.of);
    return typeof inner === 'boolean' ? !inner : { must_not: [inner] };
  }
  const neutral = filter.op === 'and';
  const parts = filter.of.map(toCondition).filter((part) => part !== neutral);
  if (parts.includes(!neutral)) return !neutral;
  return parts.length > 1 ? { [neutral ? 'must' : 'should']: parts } : (parts[0] ?? neutral);
}

function compare(comparison: Comparison): object | boolean {
  const key = comparison.field;
  if (comparison.op === 'exists') return { must_not: [{ is_empty: { key } }] };
  if (comparison.op === 'in') {
    const values = [...new Set<FilterValue>(comparison.values.map(encode))];
    return values.length > 0 && { key, match: { any: values } };
  }
  const { op, value } = comparison;
  if (op === 'eq') return { key, match: { value: encode(value) } };
  if (FIELDS[key] === 'integer') return { key, range: { [op]: encode(value) } };
  throw new MailkeepError(
    'INVALID_QUERY',
    `Qdrant cannot order text, so search by meaning cannot apply "${op}" to ${key}. Use "eq" or "in", or search by keyword.`,
  );
}
