import { expect, it } from 'vitest';
import { blobKeys, open, pausingAfterPut, rawOf, subjects } from './support/archive.ts';
import { mail, noise, withFile } from './support/mail.js';

const file = noise(50_000);

it('removes a message and the chunks that only it used', async () => {
  const { archive, blobs } = await open({ enableDeletion: true });
  const deleted = [];
  archive.on('deleted', ({ emails }) => deleted.push(...emails));
  const [first, second] = await Promise.all(
    ['first', 'second'].map((subject) => archive.ingest(withFile(subject, file))),
  );
  await archive.messages.delete(first.id);
  expect(deleted).toMatchObject([{ id: first.id }]);
  expect(await subjects(archive, 'see')).toEqual(['second']);
  expect(await rawOf(archive, second.id)).toEqual(withFile('second', file));
  await expect(archive.ingest(withFile('first', file))).rejects.toThrow(/was deleted/);

  await archive.messages.delete(second.id);
  expect(await blobKeys(blobs)).toEqual([]);
  expect(await archive.verify()).toEqual({ ok: true, messages: 0, problems: [] });
});

it.each([
  ['deletion is off', {}, /enableDeletion/],
  ['a hook vetoes', { hook: async ({ emails }) => [{ emailId: emails[0].id, reason: 'in dispute' }] }, /in dispute/],
  ['a hook fails', { hook: () => Promise.reject(new Error('no answer')) }, /no answer/],
])('keeps it when %s, and records the refusal', async (_, { hook }, message) => {
  const { archive, store } = await open(
    hook ? { enableDeletion: true, retentionHooks: [{ name: 'hook', beforeDelete: hook }] } : {},
  );
  const { id } = await archive.ingest(mail('kept'));
  await expect(archive.messages.delete(id)).rejects.toMatchObject({
    code: 'DELETION_REFUSED',
    message: expect.stringMatching(message),
  });
  expect(await subjects(archive, '')).toEqual(['kept']);
  const [last] = await store.read('default', ({ audit }) => audit.list({ limit: 1, descending: true }));
  expect(last).toMatchObject({ actionType: 'DELETE', targetId: id, result: 'denied' });
});

it('loses nothing when the last copy of a file goes while an import brings it', async () => {
  const state = {};
  const { archive, blobs } = await open((plugins) => ({
    enableDeletion: true,
    blobs: pausingAfterPut(plugins.blobs, state),
  }));
  const old = await archive.ingest(withFile('old', file));
  state.meanwhile = () => archive.messages.delete(old.id);
  const { id } = await archive.ingest(withFile('new', file));
  expect(await rawOf(archive, id)).toEqual(withFile('new', file));
  await archive.messages.delete(id);
  expect(await blobKeys(blobs)).toEqual([]);
});

it('reports a blob that the storage keeps as awaiting deletion', async () => {
  const { archive } = await open(({ blobs }) => ({
    enableDeletion: true,
    blobs: { ...blobs, delete: async (retained) => ({ retained }) },
  }));
  await archive.messages.delete((await archive.ingest(mail('locked'))).id);
  expect(await archive.status()).toMatchObject({ messages: 0, blobsAwaitingDeletion: 1 });
});
