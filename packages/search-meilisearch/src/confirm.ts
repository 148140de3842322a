import { matchesFilter, type Query, type SearchDocument } from '@mailkeep/core';
import { z } from 'zod';
import { type Row, rowSchema, type Scope, walk } from './documents.js';
import type { Expression } from './expression.js';

const PAGE = 250;
const candidateSchema = rowSchema.extend({ source: z.string() });

function matches(query: Query, document: SearchDocument): boolean {
  if (query.op === 'text') {
    const wanted = ` ${query.terms.join(' ')}${query.prefix ? '' : ' '}`;
    return query.fields.some((field) => ` ${document.text[field].replaceAll('\n', ' \n ')} `.includes(wanted));
  }
  if (!('of' in query)) {
    const { text: _, ...fields } = document;
    return matchesFilter(query, fields);
  }
  if (query.op === 'not') return !matches(query.of, document);
  return query.of[query.op === 'and' ? 'every' : 'some']((part) => matches(part, document));
}

/** Reads the candidates back, and gives those that match. */
export async function* confirm(scope: Scope, query: Query, candidates: Expression): AsyncGenerator<Row[]> {
  for await (const rows of walk(scope, candidateSchema, candidates, PAGE)) {
    const confirmed = rows.filter(({ source }) => matches(query, JSON.parse(source)));
    if (confirmed.length > 0) yield confirmed;
  }
}
