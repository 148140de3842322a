import { isDeepStrictEqual } from 'node:util';
import { MailkeepError } from '@mailkeep/core';
import { z } from 'zod';
import { FILTER_FIELDS, PRIMARY_KEY, SPELLING_ATTRIBUTES } from './entry.js';
import { isMissingIndex, type Server } from './server.js';

/** Part of the identity, so that raising it rebuilds every index. */
const FORMAT = 1;

export const MAX_SPELLINGS = 2_000_000;
export const CUTOFF_MS = 20_000;

const SETTINGS = {
  filterableAttributes: ['tenant', 'terms', 'pairs', 'frequent', ...FILTER_FIELDS, ...SPELLING_ATTRIBUTES].sort(),
  sortableAttributes: ['id', 'sentAt'],
  // Nothing is searched with `q`, and by default every attribute would be indexed for it.
  searchableAttributes: ['tenant'],
  distinctAttribute: null,
  facetSearch: false,
  prefixSearch: 'disabled',
  faceting: { maxValuesPerFacet: MAX_SPELLINGS },
  searchCutoffMs: CUTOFF_MS,
};

const indexSchema = z.object({ createdAt: z.string(), primaryKey: z.string().nullish() });

/** The server adds defaults to objects, and may give lists in another order. */
function holds(actual: unknown, wanted: unknown): boolean {
  if (Array.isArray(wanted)) return Array.isArray(actual) && isDeepStrictEqual(actual.toSorted(), wanted);
  if (typeof wanted !== 'object' || wanted === null) return (actual ?? null) === wanted;
  return Object.entries(wanted).every(([name, value]) => holds(Object(actual)[name], value));
}

export interface Index {
  server: Server;
  /** `/indexes/NAME` */
  path: string;
}

async function identityOf({ server, path }: Index): Promise<string> {
  const { createdAt, primaryKey } = await server.call(indexSchema, 'GET', path);
  if (!primaryKey || primaryKey === PRIMARY_KEY) return `${FORMAT} ${path} ${createdAt}`;
  throw new MailkeepError('CONFLICT', `Meilisearch's ${path} holds other data than Mailkeep's. Choose another index.`);
}

/** Creates the index or mends its settings where needed, and gives its identity. Nothing is cached: it can go at any time. */
export async function prepare(index: Index): Promise<string> {
  const { server, path } = index;
  try {
    const [identity, settings] = await Promise.all([
      identityOf(index),
      server.call(z.looseObject({}), 'GET', `${path}/settings`),
    ]);
    if (holds(settings, SETTINGS)) return identity;
  } catch (error) {
    if (!isMissingIndex(error)) throw error;
  }
  // This also creates the index, and two processes may do it at once.
  await server.write('PATCH', `${path}/settings`, JSON.stringify(SETTINGS));
  return identityOf(index);
}

/** Ends work of several requests. A write to a deleted index creates a bare one, which gets its settings here. */
export async function requireSame(index: Index, identity: string): Promise<void> {
  if ((await prepare(index)) === identity) return;
  throw new MailkeepError('SEARCH_FAILED', 'The Meilisearch index was deleted or replaced meanwhile. Try again.');
}
