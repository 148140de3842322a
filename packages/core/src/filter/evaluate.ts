import type { Comparison, Condition, FilterField, FilterValue } from './filter.js';

/** The meaning of a Filter. Every translation is held equal to this one. */
export function matchesFilter<Field extends string = FilterField>(
  filter: Condition<Comparison<Field>>,
  fields: Partial<Record<NoInfer<Field>, FilterValue | readonly FilterValue[] | null>>,
): boolean {
  switch (filter.op) {
    case 'and':
      return filter.of.every((part) => matchesFilter(part, fields));
    case 'or':
      return filter.of.some((part) => matchesFilter(part, fields));
    case 'not':
      return !matchesFilter(filter.of, fields);
  }
  const values: FilterValue[] = ([] as FilterValue[]).concat(fields[filter.field] ?? []);
  if (filter.op === 'exists') return values.length > 0;
  if (filter.op === 'in') return values.some((value) => filter.values.includes(value));
  return values.some((value) => PASSES[filter.op](compare(value, filter.value)));
}

const PASSES = {
  eq: (order: number): boolean => order === 0,
  lt: (order: number): boolean => order < 0,
  lte: (order: number): boolean => order <= 0,
  gt: (order: number): boolean => order > 0,
  gte: (order: number): boolean => order >= 0,
};

function compare(a: FilterValue, b: FilterValue): number {
  // UTF-8 sorts by code point, as databases do; JavaScript's own order differs above U+FFFF.
  if (typeof a === 'string' && typeof b === 'string') return Buffer.compare(Buffer.from(a), Buffer.from(b));
  return Number(a) - Number(b);
}
