import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { blobStoreSuite } from '@mailkeep/testkit';
import { expect, it, onTestFinished } from 'vitest';
import { fsBlobs } from './index.js';

blobStoreSuite('files', () => {
  const dir = mkdtempSync(join(tmpdir(), 'mailkeep-'));
  return { create: () => fsBlobs({ dir: join(dir, 'new/blobs') }), close: () => rmSync(dir, { recursive: true }) };
});

async function started() {
  const dir = mkdtempSync(join(tmpdir(), 'mailkeep-'));
  onTestFinished(() => rmSync(dir, { recursive: true, force: true }));
  const blobs = fsBlobs({ dir });
  await blobs.start();
  return { dir, blobs };
}

it('keeps a blob as a plain file for its owner alone', async () => {
  const { dir, blobs } = await started();
  await blobs.put([{ key: 'abc', bytes: Buffer.from('x') }]);
  expect(readFileSync(join(dir, 'ab/abc.blob'), 'utf8')).toBe('x');
  expect(statSync(join(dir, 'ab/abc.blob')).mode & 0o777).toBe(0o600);
});

it('never shows a half-written blob', async () => {
  const { blobs } = await started();
  const version = (byte) => blobs.put([{ key: 'a', bytes: Buffer.alloc(1 << 20, byte) }]);
  await version(0);
  const reads = [1, 2, 3, 4, 5].map(async (byte) => (await Promise.all([version(byte), buffer(blobs.get('a'))]))[1]);
  for (const bytes of await Promise.all(reads)) expect(bytes.equals(Buffer.alloc(1 << 20, bytes[0]))).toBe(true);
});

it('removes the draft of a crashed writer together with its key', async () => {
  const { dir, blobs } = await started();
  for (const name of ['dead.123', 'alive.123']) writeFileSync(join(dir, '.drafts', name), 'half');
  await blobs.delete(['dead']);
  expect(readdirSync(join(dir, '.drafts'))).toEqual(['alive.123']);
});

it('takes no key for a path, and does not write where its folder has gone', async () => {
  const { dir, blobs } = await started();
  await expect(buffer(blobs.get('../secret'))).rejects.toMatchObject({ code: 'INVALID_INPUT' });
  rmSync(dir, { recursive: true });
  await expect(blobs.put([{ key: 'a', bytes: Buffer.from('x') }])).rejects.toMatchObject({ code: 'UNAVAILABLE' });
});
