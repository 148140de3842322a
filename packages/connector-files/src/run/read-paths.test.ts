import { readdir, readlink, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { files } from '../index.js';
import { folderOf, mail, mboxOf, zipOf } from '../testing/fixtures.js';
import { contextOf, run } from '../testing/run.js';

const [a, b, c] = [mail('a'), mail('b'), mail('c')] as const;
const large = mail('large', `${'x'.repeat(600_000)}\n`);

async function mixedTree(): Promise<string> {
  const box = mboxOf(a, large, c);
  const loose = Object.fromEntries(Array.from({ length: 70 }, (_, index) => [`1/${index}`, mail(`${index}`)]));
  const zip = await zipOf({ box, b }, { compress: false });
  return folderOf({ ...loose, 2: box, 3: gzipSync(box), 4: zip, 5: Buffer.from(`\ufeff${box}`, 'utf16le'), 6: large });
}

describe('the cursor', () => {
  it('resumes exactly after every checkpoint, and is null after a complete read', async () => {
    const root = await mixedTree();
    const { items, cursors } = await run(root);
    expect(items.at(-1)).toEqual({ kind: 'checkpoint', cursor: null, progress: 1 });
    expect(cursors.length).toBeGreaterThan(13);
    const outline = (list: typeof items) =>
      list.flatMap((item) => ('raw' in item ? `${item.key} ${item.raw.length}` : []));
    for (const [index, item] of items.slice(0, -1).entries()) {
      if (item.kind !== 'checkpoint') continue;
      expect(outline((await run(root, { cursor: item.cursor })).items)).toEqual(outline(items.slice(index)));
    }
  });

  it('reports progress by bytes', async () => {
    const { items } = await run(await folderOf({ box: mboxOf(a, a, a, a) }));
    expect(items.flatMap((item) => ('cursor' in item ? [item.progress] : []))).toEqual([0.25, 0.5, 0.75, 1, 1, 1]);
  });

  it.each([
    ['a file is added before it', 'added', b, [b, a, b, c]],
    ['its file is rewritten', 'box', mboxOf(large, a), [large, a]],
    ['only later files change', 'later', a, [c, a]],
  ])('misses nothing when %s', async (_, name, content, expected) => {
    const root = await folderOf({ box: mboxOf(a, b, c) });
    const cursor = (await run(root)).cursors[1];
    await writeFile(join(root, name), content);
    expect((await run(root, { cursor })).texts).toEqual(expected);
  });

  it('starts again when it is not understood or its item is not found', async () => {
    const root = await folderOf({ box: gzipSync(mboxOf(a, b)) });
    const lost = { ...((await run(root)).cursors[0] as object), inside: { key: 'gone', offset: null } };
    for (const cursor of [{ files: 'x' }, lost]) expect((await run(root, { cursor })).texts).toEqual([a, b]);
  });
});

describe('retry keys', () => {
  it('are read again before the cursor, without their neighbours', async () => {
    const root = await mixedTree();
    const { failed, cursors } = await run(root, { maxMessageBytes: 1000 });
    const retry = Object.keys(failed);
    const { messages, resolved } = await run(root, { cursor: cursors.at(-2), retry });
    expect([retry.length, messages.map(({ key }) => key), resolved]).toEqual([5, retry, []]);
  });

  it('are resolved when they are gone or mended, but only under the present paths', async () => {
    const root = await folderOf({ 'in/box': mboxOf(a, b), 'in/bad.zip': 'PK\x03\x04' });
    const retry = ['in/gone', 'in/box', 'in/bad.zip!/x', 'inner/x', 'out'].map((key) => join(root, key));
    expect((await run(join(root, 'in'), { retry })).resolved).toEqual(retry.slice(0, 2));
  });
});

describe('stopping', () => {
  it("throws the signal's reason", async () => {
    const controller = new AbortController();
    const reason = new Error('Enough');
    const root = await folderOf({ z: await zipOf({ box: mboxOf(a, b) }) });
    await expect(run(root, { signal: controller.signal, onItem: () => controller.abort(reason) })).rejects.toBe(reason);
  });

  it('leaves no file open, wherever the consumer stops', async ({ skip }) => {
    skip(process.platform !== 'linux', 'open files are listed through /proc');
    const root = await mixedTree();
    const { items } = await run(root);
    for (const stopAt of [0, ...Array.from(items.keys()).slice(70)]) {
      let index = 0;
      for await (const _ of files().read(contextOf(root))) if (index++ === stopAt) break;
      const targets = (await readdir('/proc/self/fd')).map((fd) => readlink(`/proc/self/fd/${fd}`).catch(() => ''));
      expect((await Promise.all(targets)).filter((target) => target.startsWith(root))).toEqual([]);
    }
  });
});
