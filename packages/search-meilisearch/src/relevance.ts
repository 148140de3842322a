import type { Query, TextField, TextMatch } from '@mailkeep/core';
import { and, type Expression, not, oneOf, or } from './expression.js';
import { encodeTerm, termKey } from './keys.js';
import { translate } from './translate.js';

const NAMES: TextField[] = ['from', 'filename'];
/** More words than this would lengthen the filters and hardly change the order. */
const MAX_RANKED = 32;

/** The text that a query asks for, as opposed to what it excludes. */
export function wantedText(query: Query): TextMatch[] {
  if (query.op === 'and' || query.op === 'or') return query.of.flatMap(wantedText);
  return query.op === 'text' ? [query] : [];
}

function within(match: TextMatch, fields: TextField[]): Expression {
  return translate({ ...match, fields: match.fields.filter((field) => fields.includes(field)) }).possible;
}

function isFrequent({ fields, terms }: TextMatch): Expression {
  const codes = terms.slice(0, MAX_RANKED).map(encodeTerm);
  return and(
    codes.map((code) =>
      oneOf(
        'frequent',
        fields.map((field) => termKey(field, code)),
      ),
    ),
  );
}

/**
 * Filters that divide all documents into bands, the best first. A ranking by `q` would see ten terms and 1,000 hits,
 * and the cutoff could change it between two pages.
 */
export function bands(query: Query): Expression[] {
  const wanted = wantedText(query).slice(0, MAX_RANKED);
  const subjects = wanted.map((match) => within(match, ['subject']));
  const frequent = or(wanted.map(isFrequent));
  const signs = [
    and([...subjects, frequent]),
    and(subjects),
    or(subjects),
    or([frequent, ...wanted.map((match) => within(match, NAMES))]),
    true,
  ];
  return signs.map((sign, i) => !signs.slice(0, i).includes(sign) && and([sign, not(or(signs.slice(0, i)))]));
}
