import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it, vi } from 'vitest';
import { files } from '../files.js';
import { folderOf, mail, mboxOf, zipOf } from '../testing/fixtures.js';
import { contextOf, foldersByKey, run, runTree } from '../testing/run.js';
import type { FileFormat } from './file-format.js';

/** After its signature, a word for each message. */
const words: FileFormat = {
  description: 'A word file',
  provider: 'words_import',
  matches: (head) => Buffer.from(head).toString('latin1', 0, 6) === 'WORDS ',
  async *read({ path, skip }) {
    const keys = (await readFile(path, 'utf8')).split(' ').slice(1);
    for (const [index, key] of [...keys.entries()].slice(skip)) {
      if (key === 'throw') throw new Error('it is damaged');
      yield { kind: 'message', key, raw: Buffer.from(mail(key)), folders: ['In'], progress: (index + 1) / keys.length };
    }
  },
};
const formats = [words];

describe('an added format', () => {
  it('is read on disk and in containers, and leaves no temporary file', async () => {
    const tempDir = await folderOf({});
    const tree = { 'a/x.pst': 'WORDS a', 'y.gz': gzipSync('WORDS b throw'), 'z.zip': await zipOf({ w: 'WORDS c' }) };
    const result = await runTree(tree, { files: { formats, tempDir } });
    expect(foldersByKey(result)).toEqual({ 'a/x.pst!/a': ['a/x/In'], 'y.gz!/b': ['y/In'], 'z.zip!/w!/c': ['z/w/In'] });
    expect(result.failed).toEqual({ 'y.gz': 'Cannot be read: it is damaged' });
    expect(await readdir(tempDir)).toEqual([]);
  });

  it('fails a file that unpacks past the limit', async () => {
    const tempDir = await folderOf({});
    const result = await runTree({ y: gzipSync('WORDS a b c') }, { files: { formats, tempDir, maxTempBytes: 8 } });
    expect(result.failed.y).toMatch(/limit of 8 bytes/);
    expect(await readdir(tempDir)).toEqual([]);
  });

  it.each([
    ['on disk', 'WORDS a b c d'],
    ['in gzip', gzipSync('WORDS a b c d')],
  ])('resumes %s', async (_, content) => {
    const path = join(await folderOf({ x: content }), 'x');
    const { cursors } = await run(path, { files: { formats } });
    const second = await run(path, { files: { formats }, cursor: cursors[0] });
    const third = await run(path, { files: { formats }, cursor: second.cursors[0] });
    expect(third.texts).toEqual([mail('c'), mail('d')]);
  });

  it('reports its progress', async () => {
    const { items } = await runTree({ x: 'WORDS a b c d' }, { files: { formats } });
    const steps = items.flatMap((item) => (item.kind === 'checkpoint' ? [item.progress] : []));
    expect(steps.slice(0, 4)).toEqual([0.25, 0.5, 0.75, 1]);
  });

  it.each([
    ['words_import', ['a.eml', 'b.mbox']],
    ['eml_import', ['b.mbox', 'c']],
    ['mbox_import', ['a.eml', 'c']],
  ])('leaves %s its own format only', async (provider, others) => {
    const tree = { 'a.eml': mail('a'), 'b.mbox': mboxOf(mail('b'), mail('c')), c: 'WORDS d' };
    expect(Object.keys((await runTree(tree, { files: { formats }, provider })).excluded)).toEqual(others);
  });

  it('is named among the aliases, not opened by a test, and closed with the connector', async () => {
    const format = { ...words, read: vi.fn(), close: vi.fn() };
    const connector = files({ formats: [format] });
    await connector.test(contextOf(join(await folderOf({ x: 'WORDS a' }), 'x')));
    await connector.close?.();
    expect(connector.aliases).toContain('words_import');
    expect(format.read).not.toHaveBeenCalled();
    expect(format.close).toHaveBeenCalledOnce();
  });

  it('is refused if it is not a format', () => {
    expect(() => files({ formats: [(() => words) as unknown as FileFormat] })).toThrow(/such as outlook\(\)/);
  });
});
