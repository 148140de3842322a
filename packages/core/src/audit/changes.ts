import { isDeepStrictEqual } from 'node:util';

/** The details of an `UPDATE`: each changed field, before and after. A secret shows as `***`. */
export function changesBetween<T extends object>(
  before: T,
  after: T,
  secrets: readonly (keyof T)[] = [],
): { changes: Record<string, { before: unknown; after: unknown }> } {
  const shown = (record: T, field: keyof T): unknown =>
    secrets.includes(field) && record[field] !== null ? '***' : record[field];
  const changed = (Object.keys(after) as (keyof T)[]).filter(
    (field) => field !== 'updatedAt' && !isDeepStrictEqual(before[field], after[field]),
  );
  const entries = changed.map((field) => [field, { before: shown(before, field) ?? null, after: shown(after, field) }]);
  return { changes: Object.fromEntries(entries) };
}
