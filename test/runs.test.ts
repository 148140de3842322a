import { once } from 'node:events';
import { describe, expect, it } from 'vitest';
import { open, subjects } from './support/archive.js';
import { item, scripted } from './support/mail.js';

/** Gives one message, and then waits until it is told to stop. */
const endless = () =>
  scripted(async function* ({ signal }) {
    yield item('first');
    yield { kind: 'checkpoint', cursor: 1, progress: 0.5 };
    if (!signal.aborted) await once(signal, 'abort');
    yield item('late');
  });

const reaches = (archive, id, state) =>
  expect.poll(() => archive.runs.get(id), { timeout: 10_000 }).toMatchObject(state);

describe('a run', () => {
  it('starts with its source, without background work', async () => {
    const { archive } = await open({
      connectors: [
        scripted(async function* () {
          yield item('a');
        }),
      ],
    });
    const source = await archive.sources.create({ name: 'a', provider: 'scripted' }, { start: true });
    expect(source.status).toBe('syncing');
    const [run] = (await archive.sources.runs(source.id)).items;
    await reaches(archive, run.id, { status: 'completed', stored: 1, progress: 1 });

    const reindex = await archive.sources.reindex(source.id);
    await reaches(archive, reindex.id, { kind: 'reindex', status: 'completed', indexed: 1, failed: 0 });
    expect((await archive.sources.get(source.id)).lastSyncStatusMessage).toMatch(/^1 stored/);
    expect(await archive.sources.indexHealth(source.id)).toEqual({ archivedCount: 1, indexedCount: 1, unindexed: 0 });
  });

  it.each(['sync', 'start'])(
    'from %s is cancelled by another archive, and commits nothing after that',
    async (method) => {
      const { archive, place, errors } = await open({ connectors: [endless()] });
      const other = (await open({ connectors: [endless()] }, { place })).archive;
      const { id } = await archive.sources.create({ name: 'a', provider: 'scripted' });
      await expect(other.sources.cancel(id)).rejects.toMatchObject({ code: 'CONFLICT' });
      const call = archive.sources[method](id);
      await expect.poll(() => subjects(other), { timeout: 10_000 }).toEqual(['first']);
      expect((await other.sources.cancel(id)).status).toBe('active');
      const run = await call;
      await archive.close();
      expect(await other.runs.get(run.id)).toMatchObject({ status: 'cancelled', stored: 1, progress: 0.5 });
      expect([await subjects(other), errors]).toEqual([['first'], []]);
    },
  );

  it('ends when its source is paused, and none starts until that is active again', async () => {
    const { archive } = await open({ connectors: [endless()] });
    const { id } = await archive.sources.create({ name: 'a', provider: 'scripted' });
    const run = await archive.sources.start(id);
    expect((await archive.sources.update(id, { status: 'paused' })).status).toBe('paused');
    await reaches(archive, run.id, { status: 'cancelled' });
    await expect(archive.sources.start(id)).rejects.toMatchObject({ code: 'CONFLICT' });
    await archive.sources.update(id, { status: 'active' });
    await reaches(archive, (await archive.sources.start(id)).id, { status: 'running', stored: expect.any(Number) });
  });
});
