import type { Query, SearchDocument, TextMatch } from '../contracts/search.js';
import { matchesFilter } from '../filter/evaluate.js';
import type { FilterFields } from '../filter/filter.js';
import { allTrue, anyTrue, type Truth } from '../truth.js';

/** The meaning of a Query, without an engine. Without the message's text, the answer may be unknown. */
export function judgeQuery(query: Query, message: FilterFields & { text?: SearchDocument['text'] }): Truth {
  switch (query.op) {
    case 'and':
      return allTrue(query.of, (part) => judgeQuery(part, message));
    case 'or':
      return anyTrue(query.of, (part) => judgeQuery(part, message));
    case 'not': {
      const inner = judgeQuery(query.of, message);
      return inner === undefined ? undefined : !inner;
    }
    case 'text': {
      const { text } = message;
      return text && query.fields.some((field) => hasPhrase(text[field], query));
    }
    default:
      return matchesFilter(query, message);
  }
}

export function hasAny(terms: string, wanted: readonly TextMatch[]): boolean {
  return wanted.some((match) => hasPhrase(terms, match));
}

function hasPhrase(text: string, { terms, prefix }: TextMatch): boolean {
  const phrase = terms.join(' ');
  const isBreak = (at: number): boolean => ' \n'.includes(text[at] ?? ' ');
  for (let at = text.indexOf(phrase); at >= 0 && at < text.length; at = text.indexOf(phrase, at + 1)) {
    if (isBreak(at - 1) && (prefix || isBreak(at + phrase.length))) return true;
  }
  return false;
}
