import { expect, it } from 'vitest';
import { blobKeys, open, pausingAfterPut, rawOf } from './support/archive.ts';
import { item, mail, noise, scripted, withFile } from './support/mail.js';

const read = async function* ({ cursor }) {
  for (let n = cursor ?? 0; n < 3; n++) {
    yield item(`m${n}`, { raw: withFile(`m${n}`, noise(20_000)) });
    yield { kind: 'checkpoint', cursor: n + 1 };
  }
};

it.each(['before', 'after'])('ends complete when any one write of a run fails %s it takes effect', async (when) => {
  let countdown = 0;
  const failing =
    (call) =>
    async (...args) => {
      const isDue = --countdown === 0;
      if (isDue && when === 'before') throw new Error('injected');
      const result = await call(...args);
      if (isDue) throw new Error('injected');
      return result;
    };
  const { archive, store, blobs } = await open((plugins) => ({
    connectors: [scripted(read)],
    store: { ...plugins.store, write: failing(plugins.store.write) },
    blobs: { ...plugins.blobs, put: failing(plugins.blobs.put) },
    search: { ...plugins.search, index: failing(plugins.search.index) },
  }));
  let turn = 0;
  for (let hasFailed = true; hasFailed; ) {
    const tenant = archive.tenant(`turn ${++turn}`);
    const { id } = await tenant.sources.create({ name: 'Test', provider: 'scripted' });
    countdown = turn;
    await tenant.sources.sync(id).catch((error) => expect(error.message).toMatch(/injected/));
    hasFailed = countdown <= 0;
    countdown = 0;
    await tenant.sources.sync(id);
    expect(await tenant.verify(), `turn ${turn}`).toEqual({ ok: true, messages: 3, problems: [] });
    expect((await tenant.search('see')).total).toBe(3);
    expect((await tenant.sources.runs(id)).items.reduce((sum, run) => sum + run.stored, 0)).toBe(3);
    expect(await store.read(tenant.tenantId, ({ chunks }) => chunks.count())).toBe(5);
  }
  expect(turn).toBeGreaterThan(7);
  expect(await blobKeys(blobs)).toHaveLength(turn * 5);
});

it('writes its blobs again when a sweep has taken it for dead', async () => {
  const state = {};
  const { archive, blobs, place } = await open((plugins) => ({
    blobs: pausingAfterPut(plugins.blobs, state),
  }));
  const later = await open(
    { clock: () => new Date(Date.now() + 86_400_000), connectors: [scripted(async function* () {})] },
    { place },
  );
  const { id: sourceId } = await later.archive.sources.create({ name: 'Empty', provider: 'scripted' });
  state.meanwhile = async () => {
    await later.archive.sources.sync(sourceId);
    expect(await blobKeys(blobs)).toEqual([]);
  };
  const { id } = await archive.ingest(mail('slow'));
  expect(await rawOf(archive, id)).toEqual(mail('slow'));
  expect(await blobKeys(blobs)).toHaveLength(1);
});
