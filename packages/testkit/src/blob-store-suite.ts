import { createHash } from 'node:crypto';
import type { BlobStore } from '@mailkeep/core';
import { describe, expect, it } from 'vitest';
import { collect, hex, range, type SetUp, useFixture } from './fixture.js';

/** Declares the tests that every BlobStore must pass. */
export function blobStoreSuite(name: string, setUp: SetUp<BlobStore>): void {
  describe(`BlobStore: ${name}`, () => {
    const open = useFixture(setUp);

    it('gives back exactly what was put, whatever the bytes and their size', async () => {
      const blobs = await open();
      const entries = [
        { key: 'empty', bytes: new Uint8Array(0) },
        { key: 'every-byte', bytes: Uint8Array.from({ length: 256 }, (_, i) => i) },
        { key: 'view', bytes: Buffer.from('not this, this, nor this').subarray(10, 14) },
        { key: 'large', bytes: createHash('shake128', { outputLength: 5 * 1024 * 1024 }).digest() },
        { key: 'z'.repeat(64), bytes: Buffer.from('longest key') },
        { key: '0', bytes: Buffer.from('shortest key') },
      ];
      await blobs.put(entries);
      for (const { key, bytes } of entries) expect((await read(blobs, key)).equals(bytes), key).toBe(true);
    });

    it('throws BLOB_MISSING for a key that is not there', async () => {
      await expect(read(await open(), 'absent')).rejects.toMatchObject({ code: 'BLOB_MISSING' });
    });

    it('replaces a blob that is put again', async () => {
      const blobs = await open();
      await blobs.put([{ key: 'a', bytes: Buffer.from('a longer first version') }]);
      await blobs.put([{ key: 'a', bytes: Buffer.from('second') }]);
      expect(String(await read(blobs, 'a'))).toBe('second');
      expect(await collect(blobs.list())).toEqual(['a']);
    });

    it('lists every key once, past any page size, and no empty batch', async () => {
      const blobs = await open();
      for await (const batch of blobs.list()) expect.unreachable(`an empty store listed [${batch}]`);
      const keys = range(1100).map((n) => hex(n, 8));
      await blobs.put(keys.map((key) => ({ key, bytes: Buffer.from(key) })));
      expect((await collect(blobs.list())).sort()).toEqual(keys);
      expect(await blobs.delete(keys.slice(1))).toEqual({ retained: [] });
      expect(await collect(blobs.list())).toEqual(keys.slice(0, 1));
    });

    it('deletes only the keys named, and takes a missing one as deleted', async () => {
      const blobs = await open();
      await blobs.put(['a', 'ab', 'b'].map((key) => ({ key, bytes: Buffer.from(key) })));
      expect(await blobs.delete(['a', 'absent'])).toEqual({ retained: [] });
      await expect(read(blobs, 'a')).rejects.toMatchObject({ code: 'BLOB_MISSING' });
      expect((await collect(blobs.list())).sort()).toEqual(['ab', 'b']);
    });

    it('accepts empty batches', async () => {
      const blobs = await open();
      await blobs.put([]);
      expect(await blobs.delete([])).toEqual({ retained: [] });
    });

    it('shows what was put to another instance, also when both write at once', async () => {
      const both = await Promise.all([open(), open()]);
      await Promise.all(range(20).map((n) => both[n % 2]?.put([{ key: `k${n}`, bytes: Buffer.from(`v${n}`) }])));
      await both[0].close?.();
      for (const n of range(20)) expect(String(await read(both[1], `k${n}`))).toBe(`v${n}`);
    });
  });
}

async function read(blobs: BlobStore, key: string): Promise<Buffer> {
  const pieces: Uint8Array[] = [];
  for await (const piece of blobs.get(key)) pieces.push(piece);
  return Buffer.concat(pieces);
}
