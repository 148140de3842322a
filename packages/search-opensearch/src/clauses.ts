import type { Comparison, TextField, TextMatch } from '@mailkeep/core';
import { groupByWeight } from '@mailkeep/core/plugin';
import { ranges, storedValue } from './keywords.js';
import { WEIGHTS } from './layout.js';

/** A piece of OpenSearch's query language, with what it counts toward the server's limits. */
export interface Clause {
  dsl: object;
  width: number;
  depth: number;
}

const MAX_TERMS = 65_536;
/** `match_phrase_prefix` would otherwise look at only the first 50 terms that begin so. */
const EVERY_EXPANSION = 2 ** 31 - 1;

const leaf = (dsl: object, width = 1): Clause => ({ dsl, width, depth: 0 });

const widthOf = (parts: Clause[]): number => parts.reduce((sum, { width }) => sum + width, 0);

export function join(op: 'and' | 'or', parts: Clause[]): Clause {
  const [first] = parts;
  if (!first) return leaf(op === 'and' ? { match_all: {} } : { match_none: {} });
  if (parts.length === 1) return first;
  const dsl = { bool: { [op === 'and' ? 'must' : 'should']: parts.map((part) => part.dsl) } };
  return { dsl, width: widthOf(parts), depth: 1 + Math.max(...parts.map(({ depth }) => depth)) };
}

/** The server adds a `match_all` beside it. */
export function negate({ dsl, width, depth }: Clause): Clause {
  return { dsl: { bool: { must_not: dsl } }, width: width + 1, depth: depth + 1 };
}

/** Keeps a clause out of the ranking. */
export function unscored(clause: Clause): Clause {
  return { ...clause, dsl: { constant_score: { filter: clause.dsl, boost: 0 } } };
}

/** Clauses of which one must match. */
export function comparisonClauses(comparison: Comparison<string>): Clause[] {
  const { field } = comparison;
  if (comparison.op === 'exists') return [leaf({ exists: { field } })];
  if (comparison.op === 'in') {
    const lists = groupByWeight(comparison.values.map(storedValue), () => 1, MAX_TERMS);
    return lists.map((values) => leaf({ terms: { [field]: values } }));
  }
  const { op, value } = comparison;
  if (op === 'eq') return [leaf({ term: { [field]: storedValue(value) } })];
  // A range of numbers is two queries inside Lucene, one on points and one on doc values.
  return ranges(field, op, value).map((range) => leaf({ range }, 2));
}

/** Clauses of which one must match. */
export function textClauses({ fields, terms, prefix }: TextMatch, typos: boolean): Clause[] {
  const text = terms.join(' ');
  const inField = (field: TextField): Clause[] => {
    const boost = WEIGHTS[field];
    if (terms.length > 1 && prefix) {
      const match = { query: text, boost, max_expansions: EVERY_EXPANSION };
      return [leaf({ match_phrase_prefix: { [field]: match } }, terms.length)];
    }
    if (terms.length > 1) return [leaf({ match_phrase: { [field]: { query: text, boost } } })];
    if (prefix) return [leaf({ prefix: { [field]: { value: text, boost } } })];
    const exact = leaf({ term: { [field]: { value: text, boost } } });
    const fuzziness = typos ? editsAllowed(text) : 0;
    if (fuzziness === 0) return [exact];
    // The default rewrite keeps only the 50 nearest terms.
    const near = { value: text, fuzziness, boost: boost / 100, rewrite: 'constant_score' };
    return [exact, leaf({ fuzzy: { [field]: near } })];
  };
  return fields.flatMap(inField);
}

function editsAllowed(term: string): number {
  const letters = /^\p{L}+$/u.test(term) ? [...term].length : 0;
  return letters >= 9 ? 2 : Number(letters >= 5);
}
