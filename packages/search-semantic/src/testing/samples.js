import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { semantic } from '@mailkeep/search-semantic';
import { onTestFinished } from 'vitest';
import { wordVector } from './embedding-doubles.js';

export const { signal } = new AbortController();
export const id = (n) => `01900000-0000-7000-a000-${String(n).padStart(12, '0')}`;
export const words = { model: 'words', embed: async (texts) => texts.map((text) => wordVector(text)) };

export function message(n, text, more = {}) {
  return {
    ...{ id: id(n), threadId: id(n), ingestionSourceId: id(0), sentAt: n, archivedAt: n, sizeBytes: n },
    ...{ userEmail: 'pat@example.com', senderEmail: null, messageIdHeader: null, hasAttachments: false },
    ...{ recipients: [], folders: [], tags: [], subject: '', text, ...more },
  };
}

export const find = (search, like) => search.nearest('a', { like, filter: { op: 'and', of: [] }, limit: 10 }, signal);

export function closing(thing) {
  onTestFinished(() => thing.close());
  return thing;
}

export function folder() {
  const dir = mkdtempSync(join(tmpdir(), 'mailkeep-vectors-'));
  onTestFinished(() => rmSync(dir, { recursive: true, force: true }));
  return dir;
}

export async function started(options) {
  const search = closing(semantic({ embeddings: words, ...options }));
  await search.start();
  return search;
}
