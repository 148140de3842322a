import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { folderOf } from '../testing/fixtures.js';
import { listNames, listOnThread } from './names.js';
import { holds, unpack } from './packed-names.js';

it('lists a large folder on a thread as it lists a small one', async ({ skip }) => {
  skip(process.platform !== 'linux', 'other systems refuse names that are not UTF-8');
  const names = [...Array.from({ length: 2100 }, (_, i) => `${i}:2,S`), 'Z', 'a\nb', '\xc3\xa4', '\xe4'].sort();
  const root = await folderOf({});
  for (const name of names) writeFileSync(Buffer.from(join(root, name), 'latin1'), '');

  for (const listed of [await listNames(root, 0), await listOnThread(root), await listOnThread(Buffer.from(root))]) {
    expect([...unpack(listed)]).toEqual(names);
    expect(names.every((name) => holds(listed, name))).toBe(true);
    expect(['a', '2,S', '2100:2,S'].some((name) => holds(listed, name))).toBe(false);
  }
});

it.each([0, 1e9])('lists nothing in an empty folder of %i bytes, and says why it cannot list one', async (size) => {
  const root = await folderOf({});
  expect([...unpack(await listNames(root, size))]).toEqual([]);
  await expect(listNames(join(root, 'missing'), size)).rejects.toMatchObject({ code: 'ENOENT' });
});
