import {
  type Comparison,
  matchesFilter,
  type Query,
  type SearchDocument,
  type TextField,
  type TextMatch,
} from '@mailkeep/core';
import fc from 'fast-check';
import { comparison, conditions, SEED, sampleFields } from './arbitraries.js';
import { uuid } from './fixture.js';

const FIELDS: TextField[] = ['body', 'subject', 'from', 'to', 'cc', 'bcc', 'filename', 'attachment'];

/** Among them what an engine might stem, stop, fold, split or take for an operator. */
const TERMS = [
  'run',
  'runs',
  'running',
  'the',
  'or',
  'near',
  'и',
  'й',
  '发',
  '票',
  '1',
  '01',
  'pat@a.test',
  '@a.test',
  'a',
  "o'n+-*:(x)\\",
];

export function document(n: number, lines: Partial<Record<TextField, string[]>> = {}, sentAt = n): SearchDocument {
  return {
    ...{ id: uuid(n), threadId: uuid(n), ingestionSourceId: uuid(0), revision: 1, sentAt, archivedAt: 0, sizeBytes: n },
    ...{ userEmail: 'pat@example.com', senderEmail: null, messageIdHeader: null, hasAttachments: false },
    ...{ recipients: [], folders: [], tags: [] },
    text: Object.fromEntries(FIELDS.map((field) => [field, lines[field]?.join('\n') ?? ''])) as SearchDocument['text'],
  };
}

export function text(terms: string, fields: TextField[] = FIELDS, prefix = false): TextMatch {
  return { op: 'text', fields, terms: terms.split(' '), prefix };
}

const phrase = (maxLength: number): fc.Arbitrary<string> =>
  fc.array(fc.constantFrom(...TERMS), { minLength: 1, maxLength }).map((terms) => terms.join(' '));

export function sampleDocuments(count: number): SearchDocument[] {
  const values = fc.array(phrase(4), { maxLength: 2 });
  const texts = fc.sample(fc.record(Object.fromEntries(FIELDS.map((field) => [field, values]))), {
    seed: SEED,
    numRuns: count,
  });
  return sampleFields(count).map((fields, i) => ({ ...document(i + 1, texts[i]), ...fields }));
}

const textMatch = fc
  .tuple(phrase(2), fc.oneof(fc.constant(FIELDS), fc.subarray(FIELDS, { minLength: 1 })), fc.constantFrom(0, 0, 1, 2))
  .map(([terms, fields, prefix]) => text(prefix === 2 ? terms.replace(/(\S\S)\S+$/, '$1') : terms, fields, prefix > 0));

export const queries: fc.Arbitrary<Query> = conditions<Comparison | TextMatch>(
  fc.oneof(textMatch, textMatch, comparison),
);

/** The meaning of a Query. */
export function matchesQuery(query: Query, candidate: SearchDocument): boolean {
  if (query.op === 'and') return query.of.every((part) => matchesQuery(part, candidate));
  if (query.op === 'or') return query.of.some((part) => matchesQuery(part, candidate));
  if (query.op === 'not') return !matchesQuery(query.of, candidate);
  if (query.op !== 'text') return matchesFilter(query as Comparison, candidate);
  const wanted = ` ${query.terms.join(' ')}${query.prefix ? '' : ' '}`;
  return query.fields.some((field) => candidate.text[field].split('\n').some((value) => ` ${value} `.includes(wanted)));
}
