import type { Query } from '../contracts/search.js';
import { MailkeepError } from '../errors.js';
import { EVERYTHING, NOTHING } from '../filter/filter.js';
import { cleanText } from '../text.js';
import { queryError, tokenize } from './lexer.js';
import { freeText, OPERATORS } from './operators.js';
import { join } from './query.js';

interface QueryLimits {
  maxQueryLength: number;
  maxQueryDepth: number;
}

/**
 * `-` binds tightest, then the implied AND, then OR. Punctuation alone is passed over beside other terms, and a query
 * of nothing else matches nothing: it must never become the empty query, which matches everything.
 */
export function parseQuery(input: string, limits: QueryLimits, onPlainWord?: (word: Query) => void): Query {
  if (input.length > limits.maxQueryLength) {
    throw new MailkeepError(
      'INVALID_QUERY',
      `The query has ${input.length} characters, and the limit is ${limits.maxQueryLength}.`,
      { position: limits.maxQueryLength },
    );
  }
  const text = cleanText(input.replaceAll('\0', ' '));
  if (input.trim() === '') return EVERYTHING;
  const tokens = tokenize(text, (name) => OPERATORS.has(name));
  let next = 0;

  function group(depth: number, operator: string | undefined): Query | undefined {
    const alternatives: Query[][] = [[]];
    const first = next;
    for (let token = tokens[next]; token && token.kind !== ')'; token = tokens[next]) {
      const following = tokens[next + 1]?.kind ?? ')';
      // An OR that joins nothing is the word, as in "Portland, OR".
      if (token.kind === 'or' && next > first && following !== ')' && following !== 'or') {
        alternatives.push([]);
        next++;
      } else {
        const part = unit(depth, operator);
        if (part && depth === 0 && token.kind === 'term' && !token.operator && !token.isQuoted) onPlainWord?.(part);
        if (part) alternatives.at(-1)?.push(part);
      }
    }
    return join(
      'or',
      alternatives.map((parts) => join('and', parts)),
    );
  }

  function unit(depth: number, operator: string | undefined): Query | undefined {
    const token = tokens[next];
    if (!token || token.kind === ')') return undefined;
    next++;
    if (token.kind === 'not') {
      const of = unit(depth, operator);
      // Brackets that never close are dropped, so the limit on depth does not bound a chain of these.
      return of?.op === 'not' ? of.of : of && { op: 'not', of };
    }
    if (token.kind === 'operator') return unit(depth, token.operator);
    const refuse = (problem: string): never => {
      throw queryError(text, token.position, problem);
    };
    if (token.kind === '(') {
      if (depth >= limits.maxQueryDepth) refuse(`Brackets are nested over ${limits.maxQueryDepth} deep`);
      const inner = group(depth + 1, operator);
      next++;
      return inner;
    }
    const term = token.kind === 'term' ? token : { value: 'or', isPrefix: false, operator };
    const apply = OPERATORS.get(term.operator ?? operator ?? '');
    if (!apply) return freeText(term);
    // Passing over `from:"?"` would widen the query.
    return apply(term, refuse) ?? (term.operator ? NOTHING : undefined);
  }

  return group(0, undefined) ?? NOTHING;
}
