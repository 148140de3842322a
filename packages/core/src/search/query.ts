import type { Query, TextMatch } from '../contracts/search.js';
import type { Comparison, Filter } from '../filter/filter.js';

/** Joins the parts that are there, and gives nothing if none is. */
export function join(op: 'and' | 'or', parts: (Query | undefined)[]): Query | undefined {
  const of = parts.filter((part) => part !== undefined);
  return of.length > 1 ? { op, of } : of[0];
}

export function mapLeaves(query: Query, change: (leaf: Comparison | TextMatch) => Query): Query {
  switch (query.op) {
    case 'and':
    case 'or':
      return { op: query.op, of: query.of.map((part) => mapLeaves(part, change)) };
    case 'not':
      return { op: 'not', of: mapLeaves(query.of, change) };
    default:
      return change(query);
  }
}

export function leavesOf(query: Query): (Comparison | TextMatch)[] {
  const leaves: (Comparison | TextMatch)[] = [];
  mapLeaves(query, (leaf) => {
    leaves.push(leaf);
    return leaf;
  });
  return leaves;
}

/** True if the query matches no text, so that the store can answer it. */
export function isFilter(query: Query): query is Filter {
  return leavesOf(query).every(({ op }) => op !== 'text');
}

/** The text that a match may contain, as opposed to what it must lack. */
export function wantedText(query: Query, isNegated = false): TextMatch[] {
  if (query.op === 'and' || query.op === 'or') return query.of.flatMap((part) => wantedText(part, isNegated));
  if (query.op === 'not') return wantedText(query.of, !isNegated);
  return query.op === 'text' && !isNegated ? [query] : [];
}

export function namesSources(query: Query): boolean {
  return leavesOf(query).some((leaf) => leaf.op === 'eq' && leaf.field === 'ingestionSourceId');
}

/** Lets `source:` mean a name as well as an id. */
export function withSourceIds(query: Query, sources: readonly { id: string; name: string }[]): Query {
  return mapLeaves(query, (leaf) => {
    if (leaf.op !== 'eq' || leaf.field !== 'ingestionSourceId') return leaf;
    const meant = sources.filter(({ id, name }) => name === leaf.value || id === String(leaf.value).toLowerCase());
    return { op: 'in', field: leaf.field, values: meant.map(({ id }) => id) };
  });
}

export function readsAttachments(query: Query): boolean {
  return leavesOf(query).some((leaf) => leaf.op === 'text' && leaf.fields.includes('attachment'));
}

export function excludesText(query: Query): boolean {
  return wantedText(query, true).length > 0;
}
