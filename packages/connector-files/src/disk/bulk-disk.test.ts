import { mkdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { folderOf } from '../testing/fixtures.js';
import { BulkDisk } from './bulk-disk.js';

it.each([1, 500])('tells the same of %i times each kind of file, in the pool or on its thread', async (times) => {
  const root = await folderOf({ a: 'first', grown: 'longer', empty: '' });
  const odd = Buffer.concat([Buffer.from(join(root, 'n')), Buffer.from('ä')]);
  writeFileSync(odd, 'last');
  mkdirSync(join(root, 'folder'));
  const paths = [...['a', 'grown', 'empty', 'missing', 'folder'].map((name) => join(root, name)), odd];
  const sizes = [5, 4, 0, 1, 1, 4];
  const disk = new BulkDisk();
  onTestFinished(() => disk.close());

  const facts = await disk.stat(Array(times).fill(paths).flat());
  expect(facts.slice(-6).map((each) => each.code ?? (each.isFile() ? each.size : 'other'))).toEqual([
    5,
    6,
    0,
    'ENOENT',
    'other',
    4,
  ]);
  const { mtimeMs, ctimeMs } = statSync(paths[0]);
  expect(facts[0]).toMatchObject({ mtimeMs, ctimeMs });
  const loaded = await disk.load(paths.map((path, i) => ({ path, size: sizes[i] })));
  expect(loaded.map((bytes) => bytes?.toString())).toEqual(['first', undefined, '', undefined, undefined, 'last']);
});
