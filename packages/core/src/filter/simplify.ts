import type { Comparison, Condition } from './filter.js';

type Any = Condition<Comparison<string>>;

export function isEverything(filter: Any): boolean {
  return filter.op === 'and' && filter.of.length === 0;
}

export function isNothing(filter: Any): boolean {
  return filter.op === 'or' && filter.of.length === 0;
}

/** Takes out the parts that are always true or always false. */
export function simplify<Field extends string>(filter: Condition<Comparison<Field>>): Condition<Comparison<Field>> {
  if (filter.op === 'not') {
    const of = simplify(filter.of);
    if (isEverything(of)) return { op: 'or', of: [] };
    return isNothing(of) ? { op: 'and', of: [] } : { op: 'not', of };
  }
  if (filter.op !== 'and' && filter.op !== 'or') return filter;
  const [isNeutral, decides] = filter.op === 'and' ? [isEverything, isNothing] : [isNothing, isEverything];
  const of = filter.of.map(simplify).filter((part) => !isNeutral(part));
  return of.find(decides) ?? (of.length === 1 && of[0] ? of[0] : { op: filter.op, of });
}

/** What passes every filter that is given. */
export function allOf<Field extends string>(
  ...filters: (Condition<Comparison<Field>> | undefined)[]
): Condition<Comparison<Field>> {
  return simplify({ op: 'and', of: filters.filter((filter) => filter !== undefined) });
}
