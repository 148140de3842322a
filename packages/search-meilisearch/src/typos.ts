import { setImmediate } from 'node:timers/promises';
import { MailkeepError, type Query, type TextMatch } from '@mailkeep/core';
import { z } from 'zod';
import { type Scope, withinTenant } from './documents.js';
import { isWithinEdits } from './edits.js';
import { spellingAttribute } from './entry.js';
import type { Expression } from './expression.js';
import { decodeTerm } from './keys.js';
import { CUTOFF_MS, MAX_SPELLINGS } from './prepare.js';
import { wantedText } from './relevance.js';

// Meilisearch's own tolerance comes only with `q`, where it also splits and joins words and stops at 1,000 hits.

const facetsSchema = z.object({
  processingTimeMs: z.number(),
  facetDistribution: z.record(
    z.string(),
    z.custom<object>((value) => typeof value === 'object' && value !== null),
  ),
});

/** The words in one attribute of the documents that pass the filter. */
async function spellings(scope: Scope, filter: Expression, attribute: string): Promise<string[]> {
  const body = JSON.stringify({ filter: withinTenant(scope, filter), facets: [attribute], limit: 0 });
  const reply = await scope.server.call(facetsSchema, 'POST', `${scope.path}/search`, body);
  const keys = Object.keys(reply.facetDistribution[attribute] ?? {});
  // The reply has no flag for either limit.
  if (keys.length < MAX_SPELLINGS && reply.processingTimeMs < CUTOFF_MS) return keys;
  throw new MailkeepError('INVALID_QUERY', 'Meilisearch could not list every spelling. Search without typos.');
}

function replace(query: Query, variants: Map<Query, TextMatch[]>): Query {
  if (query.op === 'and' || query.op === 'or') return { ...query, of: query.of.map((part) => replace(part, variants)) };
  const others = variants.get(query);
  return others ? { op: 'or', of: [query, ...others] } : query;
}

/** Turns each word that may have typos into an `or` of the spellings that occur in what `filter` lets through. */
export async function withTypos(scope: Scope, query: Query, filter: Expression): Promise<Query> {
  if (filter === false) return query;
  const words = wantedText(query).flatMap((match) => {
    const term = match.terms.join(' ');
    const letters = [...term];
    if (match.prefix || letters.length < 5 || !/^[\p{L}\p{M}]+$/u.test(term)) return [];
    const edits = letters.length < 9 ? 1 : 2;
    const lengths = Array.from({ length: 2 * edits + 1 }, (_, i) => letters.length - edits + i);
    return { match, letters, edits, attributes: lengths.map(spellingAttribute), found: [] as TextMatch[] };
  });
  for (const attribute of new Set(words.flatMap(({ attributes }) => attributes))) {
    const near = words.filter(({ attributes }) => attributes.includes(attribute));
    for (const [i, key] of (await spellings(scope, filter, attribute)).entries()) {
      if (i % 5000 === 0) await setImmediate();
      const term = decodeTerm(key.slice(1));
      const other = [...term];
      for (const { match, letters, edits, found } of near)
        if (isWithinEdits(letters, other, edits)) found.push({ ...match, terms: [term] });
    }
  }
  return replace(query, new Map(words.map(({ match, found }) => [match, found])));
}
