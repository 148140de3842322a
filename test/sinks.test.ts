import { MailkeepError, verifyAuditExport } from '@mailkeep/core';
import { webhookSink } from '@mailkeep/sink-http';
import { expect, it } from 'vitest';
import { listen } from './http/support.js';
import { open } from './support/archive.js';
import { memorySink, note, SECRET } from './support/audit.js';

const SOON = { timeout: 30_000 };
const idsIn = ({ entries }, tenant = 'default') =>
  entries.flatMap(({ id, tenantId }) => (tenantId === tenant ? id : []));

it('a sink that hangs or refuses a tenant delays nothing else, and shows its lag', async () => {
  const state = { isRefusing: true };
  const hanging = memorySink('hanging', () => new Promise(() => {}));
  const picky = memorySink(
    'picky',
    async (tenantId) => state.isRefusing && tenantId === 'default' && Promise.reject(new Error('no')),
  );
  const good = memorySink('good');
  const { archive } = await open({ sinks: [hanging, picky, good] });
  await archive.start();
  for (const tenant of [archive, archive, archive.tenant('z')]) await note(tenant, 'a');
  await expect
    .poll(async () => (await archive.status()).sinks, SOON)
    .toEqual([
      { name: 'hanging', delivered: 0, lag: 2, error: null },
      { name: 'picky', delivered: 0, lag: 2, error: 'The sink picky failed: no' },
      { name: 'good', delivered: 2, lag: 0, error: null },
    ]);
  await expect.poll(() => idsIn(picky, 'z'), SOON).toEqual([1]);
  state.isRefusing = false;
  await expect.poll(() => idsIn(picky), SOON).toEqual([1, 2]);
  await archive.close();
});

it('carries on from its stored cursor, and gives up on a write that never ends', async () => {
  const [first, second] = [memorySink('same'), memorySink('same')];
  const { archive, place } = await open({ sinks: [first] });
  await note(archive, 'a');
  await archive.audit.deliver();
  await note(archive, 'b');
  await archive.close();
  const hanging = memorySink('hanging', () => new Promise(() => {}));
  const again = (await open({ sinks: [hanging, second], audit: { sinkTimeoutMs: 50 } }, { place })).archive;
  await expect(again.audit.deliver()).rejects.toThrow('no answer in 50 ms');
  expect([idsIn(first), idsIn(second)]).toEqual([[1], [2]]);
});

it("does not hold one tenant's Retry-After against another", async () => {
  const later = new MailkeepError('UNAVAILABLE', 'later', { retryAfterSeconds: 900 });
  const sink = memorySink('siem', async (tenantId) => tenantId === 'default' && Promise.reject(later));
  const { archive } = await open({ sinks: [sink] });
  for (const tenant of [archive, archive.tenant('z')]) await note(tenant, 'a');
  await archive.start();
  await expect.poll(() => idsIn(sink, 'z'), SOON).toEqual([1]);
});

it('starts over, and says so, when the end of the chain was cut off', async () => {
  const sink = memorySink('siem');
  const { archive, store, errors } = await open({ sinks: [sink] });
  for (const id of 'abc') await note(archive, id);
  await archive.audit.deliver();
  await store.write('default', ({ audit }) => audit.delete([2, 3]));
  await note(archive, 'd');
  await archive.audit.deliver();
  expect(sink.entries.map(({ targetId }) => targetId).join('')).toBe('abcad');
  expect(errors).toMatchObject([{ code: 'DAMAGED' }]);
});

it('gets checkpoints, so that its copy verifies by itself', async () => {
  const sink = memorySink('siem');
  const { archive } = await open({ ...SECRET, sinks: [sink], audit: { checkpointCron: '* * * * * *' } });
  await note(archive, 'a');
  await archive.start();
  const { publicKey } = await archive.audit.checkpoint();
  const check = () => verifyAuditExport([...sink.entries, ...sink.entries], { publicKey, isFromSink: true });
  await expect.poll(check, SOON).toMatchObject({ ok: true, verified: 2, signedUpTo: 1 });
});

it('the HTTP sink survives 429 and 503', async () => {
  const refusals = [429, 503];
  const ids = [];
  const { url } = await listen(async (request, response) => {
    const { entries } = JSON.parse(Buffer.concat(await request.toArray()));
    const status = refusals.shift() ?? 204;
    if (status === 204) ids.push(...entries.map(({ id }) => id));
    response.writeHead(status, { 'retry-after': '1' }).end();
  });
  const { archive, errors } = await open({ sinks: [webhookSink({ url, ...SECRET })] });
  for (const id of 'abc') await note(archive, id);
  await archive.start();
  await expect.poll(() => ids, SOON).toEqual([1, 2, 3]);
  expect(errors.map(({ message }) => /answered (\d+)/.exec(message)[1])).toEqual(['429', '503']);
});
