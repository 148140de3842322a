import { setImmediate } from 'node:timers/promises';
import type { FilterField, FilterValue, SearchDocument, TextField } from '@mailkeep/core';
import { documentKey, encodeTerm, isWhole, tenantKey, termKey, valueKey } from './keys.js';

export const PRIMARY_KEY = 'mailkeepKey';

export const FILTER_FIELDS = Object.keys({
  ...{ id: 0, threadId: 0, ingestionSourceId: 0, userEmail: 0, senderEmail: 0, messageIdHeader: 0 },
  ...{ recipients: 0, folders: 0, tags: 0, sentAt: 0, archivedAt: 0, sizeBytes: 0, hasAttachments: 0 },
} satisfies Record<FilterField, 0>) as FilterField[];

/** A term is frequent in a field from this many times on. */
const FREQUENT = 3;
const TERMS_PER_TURN = 10_000;

/** Where the words of this many characters are listed, for finding those near a misspelt one. */
export function spellingAttribute(length: number): string {
  return `spelling${Math.min(length, 20)}`;
}

export const SPELLING_ATTRIBUTES = Array.from({ length: 17 }, (_, i) => spellingAttribute(4 + i));

/** Whether a typo in a word of letters can lead to this term. */
function spellingOf(term: string): string | undefined {
  const { length } = [...term];
  const others = term.match(/[^\p{L}\p{M}]/gu)?.length ?? 0;
  return length >= 4 && others <= 2 ? spellingAttribute(length) : undefined;
}

/** Text becomes sets of filter values. Unlike searchable text, those have no limit of positions and no tokeniser. */
async function textAttributes(text: SearchDocument['text']): Promise<Record<string, string[]>> {
  const sets: Record<string, Set<string>> = {};
  const add = (attribute: string, key: string): void => {
    sets[attribute] ??= new Set();
    sets[attribute].add(key);
  };
  let seen = 0;
  for (const [field, value] of Object.entries(text) as [TextField, string][]) {
    const counts = new Map<string, number>();
    let previous: string | undefined;
    for (const [term] of value.matchAll(/[^ \n]+|\n/g)) {
      if (++seen % TERMS_PER_TURN === 0) await setImmediate();
      if (term === '\n') {
        previous = undefined;
        continue;
      }
      const code = encodeTerm(term);
      const count = (counts.get(code) ?? 0) + 1;
      counts.set(code, count);
      if (count === 1) {
        add('terms', termKey(field, code));
        const spelling = isWhole(code) && spellingOf(term);
        if (spelling) add(spelling, `w${code}`);
      }
      if (count === FREQUENT) add('frequent', termKey(field, code));
      if (previous) add('pairs', termKey(field, `${previous}_${code}`));
      previous = code;
    }
  }
  return Object.fromEntries(Object.entries(sets).map(([attribute, keys]) => [attribute, [...keys]]));
}

/** A document as Meilisearch stores it, in JSON. */
export async function toEntry(tenantId: string, document: SearchDocument): Promise<string> {
  const fields = FILTER_FIELDS.flatMap((field) => {
    const keys = ([] as FilterValue[]).concat(document[field] ?? []).map(valueKey);
    // EXISTS is true of null and of an empty list, so those are left out.
    return keys.length === 0 ? [] : [[field, keys.length === 1 ? keys[0] : keys]];
  });
  return JSON.stringify({
    [PRIMARY_KEY]: documentKey(tenantId, document.id),
    tenant: tenantKey(tenantId),
    messageId: document.id,
    revision: document.revision,
    ...Object.fromEntries(fields),
    ...(await textAttributes(document.text)),
    source: JSON.stringify(document),
  });
}
