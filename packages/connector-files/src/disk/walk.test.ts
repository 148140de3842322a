import { execFileSync } from 'node:child_process';
import { mkdir, rename, rm, symlink, utimes, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { folderOf, mail, mboxOf } from '../testing/fixtures.js';
import { foldersByKey, run, runTree } from '../testing/run.js';

const [a, b] = [mail('a'), mail('b')] as const;

describe('a folder tree', () => {
  it('is read in the order of its names, with folders relative to the root', async () => {
    const result = await runTree({ z: a, 'new/x': a, 'B/Ü/x': a, a, 'tmp/x': a });
    expect(Object.entries(foldersByKey(result))).toEqual([
      ['B/Ü/x', ['B/Ü']],
      ['a', []],
      ['new/x', ['new']],
      ['tmp/x', ['tmp']],
      ['z', []],
    ]);
  });

  it('gives each item its own key, however paths overlap and names are chosen', async () => {
    const root = await folderOf({ box: mboxOf(a, b), 'box#0': a, 'box%230': a });
    const { messages } = await run([join(root, 'box'), root, root], { keysFrom: root.length + 1 });
    expect(messages.map(({ key }) => key)).toEqual(['box#0', `box#${mboxOf(a).length}`, 'box%230', 'box%25230']);
  });

  it('follows links but not loops, fails what cannot be read and excludes pipes', async ({ skip }) => {
    skip(process.platform === 'win32', 'needs symbolic links and mkfifo');
    const root = await folderOf({ 'in/': '', 'out/a': a });
    const links = { away: '../out', dangling: 'nowhere', lock: 'nowhere', loop: '.', self: 'self' };
    for (const [name, target] of Object.entries(links)) await symlink(target, join(root, 'in', name));
    execFileSync('mkfifo', [join(root, 'in/pipe.eml')]);
    const result = await run(join(root, 'in'), { keysFrom: root.length + 4 });
    expect(foldersByKey(result)).toEqual({ 'away/a': ['away'] });
    expect(Object.keys(result.excluded)).toEqual(['lock', 'loop', 'pipe.eml']);
    expect(Object.keys(result.failed)).toEqual(['dangling', 'self']);
  });

  it('reads names that are not UTF-8', async ({ skip }) => {
    skip(process.platform !== 'linux', 'other systems refuse such names');
    const root = await folderOf({});
    const at = (path: string) => Buffer.concat([Buffer.from(root), Buffer.from(path, 'latin1')]);
    await mkdir(at('/B\xfcro'));
    await writeFile(at('/B\xfcro/\xe9'), a);
    await writeFile(at('/B\xfcro/%e9'), a);
    expect(foldersByKey(await run(root, { keysFrom: root.length + 1 }))).toEqual({
      'B%fcro/%25e9': ['Büro'],
      'B%fcro/%e9': ['Büro'],
    });
  });
});

describe('a Maildir', () => {
  const tree = {
    'cur/1700000000.M1.host,S=9:2,DFRST': a,
    'new/1700000001.M1.host': b,
    'tmp/1700000002.M1.host': a,
    '.Entw&APw-rfe.R&-D/cur/1:2,': a,
    'Lists/R&D-team/cur/2': a,
    'Lists/R&D-team/new/': '',
    'dovecot-uidlist': '3 V1 N2\n',
    'cur/.DS_Store': '\0',
  };

  it('gives folders, flags and delivery times', async () => {
    const { messages, excluded } = await runTree(tree);
    expect(messages).toMatchObject([
      { folders: ['INBOX'], tags: [], sourceTime: new Date(1_700_000_001_000) },
      { folders: ['Entwürfe/R&D'] },
      { folders: ['Lists/R&D-team'] },
      { folders: ['INBOX'], tags: ['\\Seen', '\\Answered', '\\Flagged', '\\Draft', '\\Deleted'] },
    ]);
    expect(Object.keys(excluded)).toEqual(['cur/.DS_Store', 'dovecot-uidlist', 'tmp/1700000002.M1.host']);
  });

  it.each([
    ['cur', 'INBOX'],
    ['new/1700000001.M1.host', 'INBOX'],
    ['.Entw&APw-rfe.R&-D', 'Entwürfe/R&D'],
    ['.Entw&APw-rfe.R&-D/cur/1:2,', 'Entwürfe/R&D'],
  ])('is recognised when its part %s is named', async (named, folder) => {
    expect(Object.values(foldersByKey(await runTree(tree, { named })))).toEqual([[folder]]);
  });

  it('takes every entry for one message, and the file time when the name has none', async () => {
    const root = await folderOf({ 'cur/1': '', 'cur/2': mboxOf(a, b), 'cur/3': gzipSync(mboxOf(a, b)), 'new/': '' });
    await utimes(join(root, 'cur/1'), 1e9, 1e9);
    const { texts, messages } = await run(root);
    expect([texts, messages[0]?.sourceTime]).toEqual([['', mboxOf(a, b), mboxOf(a, b)], new Date(1e12)]);
  });

  it('follows entries that are renamed during the run, and fails one that is gone', async () => {
    const filler = Object.fromEntries(Array.from({ length: 200 }, (_, index) => [`new/1${index}`, a]));
    const root = await folderOf({ ...filler, 'new/2': b, 'cur/3:2,': b, 'cur/4:2,': b });
    const onItem = async (_: unknown, index: number): Promise<void> => {
      if (index > 0) return;
      await rename(join(root, 'new/2'), join(root, 'cur/2:2,S'));
      await rename(join(root, 'cur/3:2,'), join(root, 'cur/3:2,F'));
      await rm(join(root, 'cur/4:2,'));
    };
    const { messages, failed } = await run(root, { onItem, keysFrom: root.length + 1 });
    expect(messages.slice(200).map(({ tags }) => tags)).toEqual([['\\Seen'], ['\\Flagged']]);
    expect(failed).toEqual({ 'cur/4:2,': expect.stringMatching(/does not exist/) });
  });
});
