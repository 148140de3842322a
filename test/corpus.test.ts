import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { allEmails, folder, importPaths, open, sha256 } from './support/archive.ts';
import { corpusOrSkip, SPAM_ASSASSIN } from './support/corpus.ts';

const hashesOf = (paths) => new Set(paths.map((path) => sha256(readFileSync(path))));
const emlFiles = (dir) =>
  readdirSync(dir, { recursive: true })
    .filter((name) => name.endsWith('.eml'))
    .map((name) => join(dir, name));

async function exportedHashes(archive) {
  const out = folder();
  await archive.export({ format: 'eml', out });
  return hashesOf(emlFiles(out));
}

it('archives the SpamAssassin corpus exactly, with true dates and readable text', { timeout: 300_000 }, async () => {
  const { archive } = await open({ workerThreads: 2 });
  expect(await importPaths(archive, SPAM_ASSASSIN)).toMatchObject({ seen: 6046, stored: 6046, failed: 0 });
  expect(await exportedHashes(archive)).toEqual(hashesOf(SPAM_ASSASSIN));
  expect(await importPaths(archive, SPAM_ASSASSIN)).toMatchObject({ seen: 6046, stored: 0, duplicates: 6046 });
  expect(await archive.verify()).toEqual({ ok: true, messages: 6046, problems: [] });

  const emails = await allEmails(archive);
  expect(emails.filter(({ sentAt, parseError }) => sentAt < '1996' || sentAt > '2005' || parseError)).toEqual([]);
  // Undeclared TIS-620, and undeclared Latin-1.
  for (const query of ['body:รายได้', 'subject:gerçek']) expect((await archive.search(query)).total).toBeGreaterThan(0);
});

it('archives every sample message exactly', async (context) => {
  const dir = join(corpusOrSkip(context), 'eml');
  const { archive } = await open();
  const hashes = hashesOf(emlFiles(dir));
  const run = await importPaths(archive, dir);
  expect(run).toMatchObject({ stored: hashes.size, duplicates: emlFiles(dir).length - hashes.size, failed: 0 });
  expect(await exportedHashes(archive)).toEqual(hashes);
  expect(await importPaths(archive, dir)).toMatchObject({ seen: run.seen, stored: 0 });
  expect((await archive.verify()).problems).toEqual([]);
});

it('archives every sample mbox with the count of independent readers', async (context) => {
  const dir = corpusOrSkip(context);
  const { archive } = await open();
  for (const [name, { messages }] of Object.entries(
    JSON.parse(readFileSync(join(dir, 'expected.json'), 'utf8')).mbox,
  )) {
    expect(await importPaths(archive.tenant(name), join(dir, name)), name).toMatchObject({
      seen: messages,
      excluded: 0,
      failed: 0,
    });
    expect(await importPaths(archive.tenant(name), join(dir, name)), name).toMatchObject({
      stored: 0,
      duplicates: messages,
    });
  }
});
