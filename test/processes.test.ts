import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { allEmails, blobKeys, folder, importPaths, open } from './support/archive.ts';
import { mail, noise, withFile } from './support/mail.js';
import { sized } from './support/size.ts';

const COUNT = 300;
const KILLS = sized(3, 20);

/** Three batches of an mbox, with shared files, threads that merge, and a folder that repeats some of it. */
function mailFolder() {
  const message = (n) => {
    const headers = { 'Message-ID': `<${n}@x>`, 'In-Reply-To': n % 5 ? `<${(n * 7 + 100) % COUNT}@x>` : null };
    return n % 2 ? mail(`m${n}`, `word${n}`, headers) : withFile(`m${n}`, noise(90_000, String(n % 20)), headers);
  };
  const numbers = Array.from({ length: COUNT }, (_, n) => n);
  const mbox = numbers.flatMap((n) => [
    Buffer.from('From a@b Mon Mar  5 09:10:11 2007\n'),
    message(n),
    Buffer.from('\n'),
  ]);
  const repeats = numbers.slice(0, 20).map((n) => [`copies/${n}.eml`, message(n)]);
  return folder({ 'all.mbox': Buffer.concat(mbox), 'notes.txt': 'not mail', ...Object.fromEntries(repeats) });
}

async function importProcess(...args) {
  const { stdout } = await promisify(execFile)(process.execPath, [
    join(import.meta.dirname, 'support/import.js'),
    ...args,
  ]);
  return JSON.parse(stdout);
}

/** Everything about an archive that does not depend on when and in how many runs it was made. */
async function contents({ archive, store, blobs }) {
  const emails = (await allEmails(archive)).sort((a, b) => a.subject.localeCompare(b.subject));
  const firstOfThread = (threadId) => emails.find((email) => email.threadId === threadId).subject;
  const { auditEntries, ...status } = await archive.status();
  const chunks = await store.read('default', (repositories) => repositories.chunks.list({ limit: 10_000 }));
  expect((await blobKeys(blobs)).sort()).toEqual(chunks.map(({ blobKey }) => blobKey).sort());
  expect(await archive.verify()).toEqual({ ok: true, messages: COUNT, problems: [] });
  return {
    status,
    emails: emails.map(({ id, archivedAt, ingestionSourceId, ...email }) => ({
      ...email,
      threadId: firstOfThread(email.threadId),
    })),
    references: chunks.map(({ hash, refs }) => [hash, refs]),
    found: (await archive.search('folder:all folder:copies (see OR word*)', { limit: 0 })).total,
  };
}

it(`gives the same archive after kill -9 at any of ${KILLS} moments`, { timeout: 600_000 }, async () => {
  const path = mailFolder();
  const place = folder();
  const { steps, seen } = await importProcess(place, path);
  const clean = await contents(await open({}, { place }));
  expect(clean).toMatchObject({ found: 20, status: { messages: COUNT, unindexed: 0 } });

  const fractions = fc.sample(fc.noBias(fc.nat(3)), { seed: 1, numRuns: KILLS });
  const moments = fractions.map((quarter, i) => 1 + Math.floor((i / KILLS) * steps) + quarter / 4);
  let resumed = 0;
  for (const moment of moments) {
    const killed = folder();
    await expect(importProcess(killed, path, String(moment))).rejects.toMatchObject({ signal: 'SIGKILL' });
    const opened = await open({}, { place: killed });
    const run = await importPaths(opened.archive, path);
    expect(await contents(opened), `killed at ${moment}`).toEqual(clean);
    expect(await opened.archive.sources.list()).toMatchObject([{ status: 'imported' }]);
    await opened.archive.close();
    if (run.seen < seen) resumed++;
  }
  expect(resumed).toBeGreaterThanOrEqual(KILLS / 5);
});

it('lets two processes import the same mail while a third reads and writes', async () => {
  const path = mailFolder();
  const place = folder();
  let isImporting = true;
  const importing = Promise.all([importProcess(place, path), importProcess(place, path)]).finally(() => {
    isImporting = false;
  });
  const opened = await open({}, { place });
  const side = opened.archive.tenant('side');
  let written = 0;
  while (isImporting) {
    await side.ingest(mail(`side ${written++}`));
    expect((await side.search('side')).total).toBe(written);
    expect((await opened.archive.verify()).problems).toEqual([]);
  }
  const [first, second] = await importing;
  expect(first.stored + second.stored).toBe(COUNT);
  expect(await opened.archive.verify()).toEqual({ ok: true, messages: COUNT, problems: [] });
  expect((await opened.archive.search('see OR word*')).total).toBe(COUNT);
});
