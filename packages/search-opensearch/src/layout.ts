import type { FilterField, SearchDocument, TextField } from '@mailkeep/core';
import { hash, storedTails, storedValue, TAILS } from './keywords.js';
import type { Settings } from './options.js';

/** Raise it with any change to what is stored. */
export const LAYOUT = 1;

const keyword = { type: 'keyword', doc_values: false };
const long = { type: 'long' };
const FILTER_FIELDS: Record<FilterField, object> = {
  id: { type: 'keyword' },
  threadId: keyword,
  ingestionSourceId: keyword,
  userEmail: keyword,
  senderEmail: keyword,
  messageIdHeader: keyword,
  recipients: keyword,
  folders: keyword,
  tags: keyword,
  sentAt: long,
  archivedAt: long,
  sizeBytes: long,
  hasAttachments: long,
};

/** What a match in each field counts toward relevance. */
export const WEIGHTS: Record<TextField, number> = {
  body: 1,
  subject: 3,
  from: 2,
  to: 1,
  cc: 1,
  bcc: 1,
  filename: 2,
  attachment: 1,
};

export function indexDefinition({ index, shards, replicas }: Settings): object {
  const text = { type: 'text', analyzer: 'whitespace' };
  return {
    aliases: { [index]: {} },
    settings: {
      number_of_shards: shards,
      ...(replicas === undefined ? { auto_expand_replicas: '0-1' } : { number_of_replicas: replicas }),
      // These are stated so that no index template can weaken them.
      'translog.durability': 'request',
      max_result_window: 10_000,
      max_terms_count: 65_536,
      'merge.policy.expunge_deletes_allowed': 0,
    },
    mappings: {
      _meta: { mailkeep: LAYOUT },
      _source: { enabled: false },
      dynamic: 'strict',
      properties: {
        tenant: keyword,
        [TAILS]: keyword,
        revision: { type: 'long', index: false },
        ...FILTER_FIELDS,
        ...Object.fromEntries(Object.keys(WEIGHTS).map((field) => [field, text])),
      },
    },
  };
}

/** Two tenants may have the same id. */
export function documentKey(tenantId: string, id: string): string {
  return `${id}.${hash(tenantId).slice(0, 22)}`;
}

export function storedDocument(tenantId: string, document: SearchDocument): object {
  const stored: Record<string, unknown> = { tenant: storedValue(tenantId), revision: document.revision };
  const tails: string[][] = [];
  for (const field of Object.keys(FILTER_FIELDS) as FilterField[]) {
    const values = [document[field] ?? []].flat();
    if (values.length > 0) stored[field] = values.map(storedValue);
    tails.push(values.flatMap((value) => storedTails(field, value)));
  }
  stored[TAILS] = tails.flat();
  // OpenSearch leaves a gap between the values of a list, which no phrase spans.
  for (const field of Object.keys(WEIGHTS) as TextField[]) {
    if (document.text[field]) stored[field] = document.text[field].split('\n');
  }
  return stored;
}
