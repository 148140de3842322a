import { execFile } from 'node:child_process';
import { cpSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { blobKeys, folder, open, rawOf } from '../support/archive.js';
import { mail, noise, withFile } from '../support/mail.js';
import { policy, when } from '../support/retention.js';
import { sized } from '../support/size.js';

const FILE = noise(50_000);
// The index stores a term as what it adds to the one before, so its first letters are not looked for.
const WORD = 'qxzjvkwunmistakable';
const TRACE = WORD.slice(3);

function filesWith(dir, bytes) {
  const paths = readdirSync(dir, { recursive: true }).filter((name) => statSync(join(dir, name)).isFile());
  // Another process reads them, since closing a database's file would drop this one's locks on it.
  const script = `const fs = require('fs'), wanted = Buffer.from(process.argv[1], 'hex');
    console.log(JSON.stringify(process.argv.slice(2).filter((path) => fs.readFileSync(path).includes(wanted))))`;
  return promisify(execFile)(process.execPath, ['-e', script, Buffer.from(bytes).toString('hex'), ...paths], {
    cwd: dir,
  }).then(({ stdout }) => JSON.parse(stdout));
}

const doomed = () =>
  withFile(`old ${WORD}`, FILE, { name: `${WORD}.pdf`, From: `${WORD}@example.com`, 'Message-ID': `<${WORD}@x>` });

it.each(['purge', 'background work', 'close'])(
  'leaves no word of a deleted message in any file, after %s',
  async (how) => {
    const place = folder();
    const { archive, store, blobs } = await open(
      { enableDeletion: true, uploadDir: join(place, 'uploads') },
      { place },
    );
    const others = (from) =>
      Promise.all(Array.from({ length: 150 }, (_, i) => archive.ingest(mail(`other ${from + i}`))));
    await others(0);
    const { filePath } = await archive.upload(doomed(), { filename: 'a.eml' });
    const source = await archive.sources.create({
      name: 'a',
      provider: 'file_import',
      providerConfig: { uploadedFilePath: filePath },
    });
    await archive.sources.sync(source.id);
    const sharing = await archive.ingest(withFile('shares the file', FILE));
    await others(150);
    await archive.reindex();
    const [{ id }] = (await archive.search(WORD)).hits;
    const [{ blobKey }] = await store.read('default', async (r) =>
      r.chunks.get([(await r.messages.get([id]))[0].chunks[0].hash]),
    );
    const blob = (await buffer(blobs.get(blobKey))).subarray(8, 60);
    expect((await filesWith(place, TRACE)).join()).toMatch(/search\.db.*store\.db.*a\.eml/);
    expect((await filesWith(place, blob)).join()).toContain('blobs.db');

    if (how === 'background work') await archive.start();
    await archive.messages.delete(id);
    expect(await rawOf(archive, sharing.id)).toEqual(withFile('shares the file', FILE));
    if (how === 'background work')
      await expect.poll(() => archive.status(), { timeout: 30_000 }).toMatchObject({ isPurgePending: false });
    else await archive[how]();
    expect([await filesWith(place, TRACE), await filesWith(place, blob)]).toEqual([[], []]);
  },
);

it('leaves nothing half done after kill -9 during a retention run or its purge', { timeout: 300_000 }, async () => {
  const start = await open();
  await Promise.all(
    Array.from({ length: 40 }, (_, i) =>
      start.archive.ingest(withFile(`${i % 2 ? `old ${WORD}` : 'kept'} ${i}`, noise(20_000, `${i % 5}`))),
    ),
  );
  await start.archive.retention.policies.create(policy(1, when('subject', 'starts_with', 'old')));
  await start.archive.close();
  const attempt = async (killAt) => {
    const place = folder();
    cpSync(start.place, place, { recursive: true });
    const args = [join(import.meta.dirname, '../support/enforce.js'), place, String(killAt)];
    return { place, ...(await promisify(execFile)(process.execPath, args).catch((error) => error)) };
  };
  const calls = JSON.parse((await attempt(0)).stdout);
  const moments = calls
    .flatMap((name, i) => (name !== 'write' || i < 12 ? i + 1 : []))
    .filter((_, i) => i % sized(4, 2) === 1);
  expect(moments.length).toBeGreaterThan(sized(4, 8));

  for (const moment of moments) {
    const { place, signal } = await attempt(moment);
    expect(signal).toBe('SIGKILL');
    const { archive, store, blobs, errors } = await open({ maintenanceCron: '* * * * * *' }, { place });
    await archive.start();
    const state = async () => ({ ...(await archive.status()), run: (await archive.retention.runs()).items[0] });
    await expect.poll(state, { timeout: 30_000 }).toMatchObject({
      ...{ messages: 20, unindexed: 0, blobsAwaitingDeletion: 0, isPurgePending: false },
      run: { status: 'completed', evaluated: 40, deleted: 20 },
    });
    const chunks = await store.read('default', (repositories) => repositories.chunks.list({ limit: 1000 }));
    expect((await blobKeys(blobs)).sort()).toEqual(chunks.map(({ blobKey }) => blobKey).sort());
    expect([moment, await archive.verify(), await filesWith(place, TRACE), errors]).toEqual([
      moment,
      { ok: true, messages: 20, problems: [] },
      [],
      [],
    ]);
    await archive.close();
  }
});
