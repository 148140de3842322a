import { expect, it } from 'vitest';
import { blobKeys, open, pausingAfterPut, rawOf } from './support/archive.ts';
import { mail, scripted } from './support/mail.js';

it('writes its blobs again when a sweep has taken it for dead', async () => {
  const state = {};
  const { archive, blobs, place } = await open((plugins) => ({
    blobs: pausingAfterPut(plugins.blobs, state),
  }));
  const later = await open(
    { clock: () => new Date(Date.now() + 86_400_000), connectors: [scripted(async function* () {})] },
    { place },
  );
  const { id: sourceId } = await later.archive.sources.create({ name: 'Empty', provider: 'scripted' });
  state.meanwhile = async () => {
    await later.archive.sources.sync(sourceId);
    expect(await blobKeys(blobs)).toEqual([]);
  };
  const { id } = await archive.ingest(mail('slow'));
  expect(await rawOf(archive, id)).toEqual(mail('slow'));
  expect(await blobKeys(blobs)).toHaveLength(1);
});
