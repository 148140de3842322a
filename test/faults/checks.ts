import { expect } from 'vitest';
import { allEmails, blobKeys } from '../support/archive.ts';
import { subjectsAfter } from './scenario.js';

export const storedSubjects = async (archive) => (await allEmails(archive)).map(({ subject }) => subject).sort();

/** Once a phase has ended, however often it was begun. */
export async function expectSound({ archive, store, blobs }, phase, count, note) {
  const expected = subjectsAfter(phase, count);
  expect(await storedSubjects(archive), note).toEqual(expected);
  expect(await archive.verify(), note).toEqual({ ok: true, messages: expected.length, problems: [] });
  // What background work would do next.
  await archive.purge();
  const { total, unindexed } = await archive.search('from:pat', { limit: 0 });
  expect(total + unindexed, note).toBeGreaterThanOrEqual(expected.length);
  expect(total, note).toBeLessThanOrEqual(expected.length);
  expect((await archive.dashboard.stats()).totalEmailsArchived, note).toBe(expected.length);
  const chunks = await store.read('default', (repositories) => repositories.chunks.list({ limit: 10_000 }));
  expect((await blobKeys(blobs)).sort(), note).toEqual(chunks.map(({ blobKey }) => blobKey).sort());
}
