import { buffer } from 'node:stream/consumers';
import { fsBlobs } from '@mailkeep/store-fs';
import { expect, it } from 'vitest';
import { blobKeys, folder, open } from './support/archive.ts';
import { mail, noise, withFile } from './support/mail.js';

it.each([false, true])(
  'moves old blobs to the second store, where they still open (encrypted: %s)',
  async (encryption) => {
    let day = 1;
    const dir = folder();
    const options = () => ({
      ...{
        encryption,
        secret: 'sixteen characters or more',
        enableDeletion: true,
        clock: () => new Date(Date.UTC(2030, 0, day)),
      },
      tiering: { blobs: fsBlobs({ dir }), afterDays: 10 },
    });
    const { archive, blobs, place } = await open(options());
    const raw = withFile('old', noise(50_000));
    const old = await archive.ingest(raw);
    const reading = await archive.messages.raw(old.id);
    day = 5;
    await archive.ingest(mail('young'));
    expect(await archive.rewriteBlobs()).toMatchObject({ moved: 0 });

    day = 12;
    const counts = async () => [(await blobKeys(blobs)).length, (await blobKeys(fsBlobs({ dir }))).length];
    expect(await archive.rewriteBlobs()).toEqual({ encrypted: 0, moved: 3, failed: 0 });
    expect(await counts()).toEqual([1, 3]);
    expect((await buffer(reading)).equals(raw)).toBe(true);

    day = 20;
    await archive.rewriteBlobs();
    const reopened = await open(options(), { place });
    expect(await reopened.archive.verify()).toEqual({ ok: true, messages: 2, problems: [] });
    await expect(open({ ...options(), tiering: undefined }, { place })).rejects.toThrow(/option tiering/);
    const unmounted = { blobs: fsBlobs({ dir: folder() }), afterDays: 10 };
    await expect(open({ ...options(), tiering: unmounted }, { place })).rejects.toThrow(
      /second blob store .* is empty/,
    );
    await archive.messages.delete(old.id);
    expect(await counts()).toEqual([0, 1]);
  },
);
