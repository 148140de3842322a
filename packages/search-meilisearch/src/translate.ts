import type { Comparison, Query, TextMatch } from '@mailkeep/core';
import { and, compare, type Expression, not, oneOf, or } from './expression.js';
import { encodeTerm, isWhole, prefixKey, sharedStart, termKey, valueKey } from './keys.js';

/** Everything in `sure` matches, and nothing outside `possible` does. What lies between has to be confirmed. */
interface Bounds {
  sure: Expression;
  possible: Expression;
}

/** The parser stops at 150 levels, and spends several on each bracket and NOT. Deeper parts are confirmed instead. */
const MAX_DEPTH = 20;
/** More pairs of a long phrase would hardly narrow it further. */
const MAX_PAIRS = 32;
const OPERATORS = { eq: '=', lt: '<', lte: '<=', gt: '>', gte: '>=' };

const exactly = (expression: Expression): Bounds => ({ sure: expression, possible: expression });

function comparison(leaf: Comparison): Bounds {
  const { field } = leaf;
  if (leaf.op === 'exists') return exactly(`${field} EXISTS`);
  if (leaf.op === 'in') return exactly(oneOf(field, leaf.values.map(valueKey)));
  const start = sharedStart(leaf.value);
  if (!start || leaf.op === 'eq') return exactly(compare(field, OPERATORS[leaf.op], valueKey(leaf.value)));
  // The keys that share this start lie between it and `${start}z`.
  return leaf.op === 'lt' || leaf.op === 'lte'
    ? { sure: compare(field, '<', start), possible: compare(field, '<', `${start}z`) }
    : { sure: compare(field, '>', `${start}z`), possible: compare(field, '>', start) };
}

/** A word is looked up in `terms` and a phrase in `pairs`. Two pairs in a field do not prove that they are in a row. */
function text({ fields, terms, prefix }: TextMatch): Bounds {
  const words = terms.map(encodeTerm);
  const [attribute, codes] =
    words.length === 1 ? ['terms', words] : ['pairs', words.slice(1).map((word, i) => `${words[i]}_${word}`)];
  const last = codes.at(-1);
  if (last === undefined) return exactly(false);
  if (codes.length === 1 && !prefix)
    return exactly(
      oneOf(
        attribute,
        fields.map((field) => termKey(field, last)),
      ),
    );
  const possible = or(
    fields.map((field) =>
      and([
        ...codes
          .slice(0, -1)
          .slice(0, MAX_PAIRS)
          .map((code) => compare(attribute, '=', termKey(field, code))),
        // Unlike a prefix in `q`, this has no bound on the number of words.
        prefix
          ? compare(attribute, 'STARTS WITH', prefixKey(field, last))
          : compare(attribute, '=', termKey(field, last)),
      ]),
    ),
  );
  return { sure: codes.length === 1 && isWhole(last) && possible, possible };
}

export function translate(query: Query, depth = 0): Bounds {
  if (query.op === 'text') return text(query);
  if (!('of' in query)) return comparison(query);
  if (depth >= MAX_DEPTH) return { sure: false, possible: true };
  if (query.op === 'not') {
    const { sure, possible } = translate(query.of, depth + 1);
    return { sure: not(possible), possible: not(sure) };
  }
  const parts = query.of.map((part) => translate(part, depth + 1));
  const join = query.op === 'and' ? and : or;
  return { sure: join(parts.map(({ sure }) => sure)), possible: join(parts.map(({ possible }) => possible)) };
}

/** The candidates that the engine cannot decide. */
export function doubtful({ sure, possible }: Bounds): Expression {
  return sure !== possible && and([possible, not(sure)]);
}
