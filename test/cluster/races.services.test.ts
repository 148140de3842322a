import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { createArchive } from '@mailkeep/core';
import { postgres } from '@mailkeep/store-postgres';
import { expect, it, onTestFinished } from 'vitest';
import { blobKeys, folder, rawOf } from '../support/archive.js';
import { mail, noise, withFile } from '../support/mail.js';
import { sized } from '../support/size.ts';
import { dropStorage, schemaOf } from '../support/storage.js';

const ROUNDS = sized(150, 1000);

async function twoProcesses() {
  const place = folder();
  const storage = postgres({ url: process.env.MAILKEEP_TEST_POSTGRES_URL, schema: schemaOf(place) });
  const archive = await createArchive({ ...storage, workerThreads: 1 });
  const other = fork(join(import.meta.dirname, 'racer.js'), [schemaOf(place)], { execArgv: [] });
  onTestFinished(async () => {
    other.disconnect();
    await Promise.all([once(other, 'exit'), archive.close()]);
    await dropStorage(place, true);
  });
  await once(other, 'message');
  const remove = async (id) => {
    other.send({ tenantId: 'default', id });
    return (await once(other, 'message'))[0].outcome;
  };
  return { archive, ...storage, remove };
}

it('never loses a message whose hold succeeded, in a race with another process', { timeout: 600_000 }, async () => {
  const { archive, remove } = await twoProcesses();
  const emails = await Promise.all(Array.from({ length: ROUNDS }, (_, i) => archive.ingest(mail(`m${i}`))));
  const hold = await archive.holds.create({ name: 'h' });
  const held = [];
  // The head start follows the winner, so that the two meet at the deciding moment on any machine.
  let waitMs = 0;
  for (const { id } of emails) {
    const holding = setTimeout(waitMs).then(() =>
      archive.holds.apply(hold.id, id).then(
        () => 'held',
        ({ code }) => code,
      ),
    );
    const outcome = (await Promise.all([holding, remove(id)])).join();
    expect(outcome).toMatch(/^(held,DELETION_REFUSED|NOT_FOUND,deleted)$/);
    if (outcome.startsWith('held')) held.push(id);
    waitMs = Math.max(0, waitMs + (outcome.startsWith('held') ? 1 : -1));
  }
  expect((await archive.messages.list({ limit: 1000 })).items.map(({ id }) => id).sort()).toEqual(held.sort());
  expect(Math.min(held.length, ROUNDS - held.length)).toBeGreaterThan(ROUNDS / 10);
  expect(await archive.verify()).toEqual({ ok: true, messages: held.length, problems: [] });
});

it('never loses a file that is imported while another process purges its last copy', { timeout: 600_000 }, async () => {
  const { archive, blobs, remove } = await twoProcesses();
  const raw = (round) => withFile(`m${round}`, noise(13_000));
  let last = await archive.ingest(raw(0));
  for (let round = 1; round <= ROUNDS; round++) {
    const [next, outcome] = await Promise.all([
      setTimeout(round % 20).then(() => archive.ingest(raw(round))),
      remove(last.id),
    ]);
    expect([outcome, (await rawOf(archive, next.id)).equals(raw(round))]).toEqual(['deleted', true]);
    last = next;
  }
  await remove(last.id);
  await archive.purge();
  expect([await blobKeys(blobs), (await archive.verify()).problems]).toEqual([[], []]);
});
