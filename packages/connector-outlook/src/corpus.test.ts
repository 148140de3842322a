import { cp, readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { afterAll, expect, it } from 'vitest';
import { outlook } from './outlook.js';
import { archiveWith, corpusOrSkip, defectsIn, folderOf, run } from './testing/run.js';

interface Expected {
  pst: Record<string, { readpst: { mail_per_folder: Record<string, number> }; libpff: { item_total: number } }>;
}

const format = outlook();
afterAll(() => format.close?.());

async function outlookFiles(root: string): Promise<string[]> {
  const names = await readdir(root, { recursive: true });
  return names.filter((name) => /\.(?:pst|ost|msg)$/.test(name)).map((name) => join(root, name));
}

it('finds what readpst finds in each folder, and accounts for all that libpff lists', async (context) => {
  const corpus = corpusOrSkip(context);
  const { pst }: Expected = JSON.parse(await readFile(join(corpus, 'expected.json'), 'utf8'));
  expect(Object.keys(pst)).not.toEqual([]);
  for (const [path, { readpst, libpff }] of Object.entries(pst)) {
    const { messages, excluded, failed } = await run(format, join(corpus, path));
    const counts: Record<string, number> = {};
    for (const folder of messages.map(({ folders }) => `/${folders}`)) counts[folder] = (counts[folder] ?? 0) + 1;
    const total = messages.length + excluded.length;
    expect([counts, total, failed], path).toEqual([readpst.mail_per_folder, libpff.item_total, []]);
  }
});

it('imports each MSG or says what it is', async (context) => {
  const paths = await outlookFiles(join(corpusOrSkip(context), 'msg'));
  const { messages, excluded } = await run(format, paths);
  expect([paths.length, messages.length, excluded.length]).toEqual([39, 32, 7]);
  expect(new Set(excluded)).toEqual(new Set(['a contact', 'a note', 'an appointment'].map((is) => `Not mail: ${is}`)));
});

it('decodes the folder names of an ANSI file in the default code page', async (context) => {
  const path = join(corpusOrSkip(context), 'pst/pst-extractor/contacts97-2002.pst');
  const japanese = outlook({ defaultCodePage: 932 });
  expect((await run(japanese, path)).excluded).toEqual([expect.stringContaining('連絡先')]);
  await japanese.close?.();
});

it("builds messages that Python's parser reads without defects", async (context) => {
  const { messages } = await run(format, await outlookFiles(corpusOrSkip(context)));
  expect(messages).toHaveLength(148);
  const defects = defectsIn(
    messages.map(({ raw }) => raw),
    context,
  );
  // One file's own Message-IDs have two "@". They are kept, since replies name them.
  expect(defects.filter((defect) => !/^Message-ID: .*(?:@xp\.local>|missing trailing '>')/.test(defect))).toEqual([]);
});

it('stores nothing the second time, from the same place or another', async (context) => {
  const [corpus, copy] = [corpusOrSkip(context), await folderOf({})];
  const paths = await outlookFiles(corpus);
  const { archive, sync } = await archiveWith(format);
  expect(await sync(paths)).toMatchObject({ seen: 176, excluded: 28, failed: 0 });
  for (const [index, path] of paths.entries()) await cp(path, join(copy, String(index)));
  expect(await sync([...paths, copy])).toMatchObject({ stored: 0, duplicates: 296, failed: 0 });
  expect((await archive.search('subject:日本語 body:本文')).total).toBe(1);
  expect((await archive.search('from:"Luis Filipe" subject:FW')).total).toBe(1);
});
