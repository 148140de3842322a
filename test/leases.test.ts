import { MailkeepError } from '@mailkeep/core';
import { describe, expect, it, vi } from 'vitest';
import { open, subjects } from './support/archive.ts';
import { item, scripted } from './support/mail.js';

const PATIENCE_MS = 60_000;
/** To this process, every lease of the others has ended. */
const tomorrow = { clock: () => new Date(Date.now() + 86_400_000) };
const often = { maintenanceCron: '* * * * * *' };

function gate() {
  const state = {};
  state.passed = new Promise((resolve) => Object.assign(state, { open: resolve }));
  return state;
}

/** Two processes on one archive, each with a connector of its own. */
async function twoProcesses([readA, optionsA], [readB, optionsB], connector) {
  const a = await open({ connectors: [scripted(readA, connector)], ...optionsA });
  const b = await open({ connectors: [scripted(readB, connector)], ...optionsB }, { place: a.place });
  const { id } = await a.archive.sources.create({ name: 'Test', provider: 'scripted' });
  return { a: a.archive, b: b.archive, id, store: a.store };
}

describe('a mailbox', () => {
  it('is synced by one process at a time, however long that takes', async () => {
    const [started, mayEnd] = [gate(), gate()];
    const cursors = [];
    const read = async function* ({ cursor }) {
      cursors.push(cursor);
      started.open();
      await mayEnd.passed;
      yield { kind: 'checkpoint', cursor: 'done' };
    };
    const { a, b, id, store } = await twoProcesses([read, { leaseMs: 400 }], [read, { clock: () => new Date(0) }]);
    const first = a.sources.sync(id);
    await started.passed;
    const second = b.sources.sync(id);
    const expiry = async () =>
      (await store.read('default', ({ leases }) => leases.list({ limit: 1 })))[0].lease.expiresAt;
    const before = await expiry();
    await vi.waitFor(async () => expect(await expiry()).toBeGreaterThan(before + 400), PATIENCE_MS);
    mayEnd.open();
    await Promise.all([first, second]);
    expect(cursors).toEqual([null, 'done']);
    expect(await store.read('default', ({ leases }) => leases.count())).toBe(0);
  });

  it('takes no commit from a process that has lost its lease', async () => {
    const [started, mayGoOn] = [gate(), gate()];
    const slow = async function* () {
      started.open();
      await mayGoOn.passed;
      yield* [item('late'), { kind: 'checkpoint', cursor: 'stale' }];
    };
    const quick = async function* () {
      yield* [item('taken over'), { kind: 'checkpoint', cursor: 'fresh' }];
    };
    const { a, b, id, store } = await twoProcesses([slow], [quick, tomorrow]);
    const losing = a.sources.sync(id).catch((error) => error);
    await started.passed;
    await b.sources.sync(id);
    mayGoOn.open();
    expect(await losing).toMatchObject({ code: 'LEASE_LOST' });
    expect(await subjects(a, '')).toEqual(['taken over']);
    expect(await store.read('default', ({ cursors }) => cursors.list({ limit: 9 }))).toMatchObject([
      { cursor: 'fresh' },
    ]);
  });

  it('needs no lease for an import', async () => {
    let reading = 0;
    const both = gate();
    const read = async function* () {
      if (++reading === 2) both.open();
      await both.passed;
      yield item('same');
    };
    const { a, b, id } = await twoProcesses([read], [read], { mode: 'import' });
    const runs = await Promise.all([a, b].map((archive) => archive.sources.sync(id)));
    expect(runs.map(({ stored }) => stored).sort()).toEqual([0, 1]);
  });
});

describe('a queued run', () => {
  const finished = (archive, { id }) =>
    vi.waitFor(async () => {
      const run = await archive.runs.get(id);
      expect(run.status).not.toBe('running');
      return run;
    }, PATIENCE_MS);

  it('is found in the store by another process, with its settings sealed', async () => {
    const options = { secret: 'sixteen characters or more' };
    const read = async function* ({ settings }) {
      yield item(settings.password);
    };
    const { a, b, id, store } = await twoProcesses([read, options], [read, options]);
    const run = await a.sources.enqueue(id, { providerConfig: { password: 'hunter2' } });
    expect(JSON.stringify(await store.read('default', ({ runs }) => runs.get([run.id])))).not.toContain('hunter2');
    await b.start();
    expect(await finished(a, run)).toMatchObject({ status: 'completed', stored: 1 });
    expect(await subjects(a, '')).toEqual(['hunter2']);
  });

  it.each(['is stopped', 'freezes'])('is carried on when its worker %s', async (how) => {
    const thawed = gate();
    const read = async function* ({ cursor }) {
      if (cursor) return yield item('second half');
      yield* [item('first half'), { kind: 'checkpoint', cursor: 1 }];
      await thawed.passed;
      yield item('too late');
    };
    const { a, b, id } = await twoProcesses([read], [read, { ...often, ...(how === 'freezes' && tomorrow) }], {
      mode: 'import',
    });
    const lost = [];
    a.on('error', ({ error }) => lost.push(error.code));
    await a.start();
    const run = await a.sources.enqueue(id);
    await vi.waitFor(async () => expect((await b.runs.get(run.id)).stored).toBe(1), PATIENCE_MS);
    if (how === 'is stopped') await a.close();
    await b.start();
    expect(await finished(b, run)).toMatchObject({ status: 'completed', seen: 2, stored: 2 });
    thawed.open();
    if (how === 'freezes') await vi.waitFor(() => expect(lost).toContain('LEASE_LOST'), PATIENCE_MS);
    expect(await subjects(b, '')).toEqual(['first half', 'second half']);
  });

  it.each([
    ['UNAVAILABLE', { status: 'completed', stored: 1 }],
    ['STORAGE_FAILED', { status: 'failed', error: 'injected' }],
  ])('after %s ends as %j', async (code, expected) => {
    let puts = 0;
    const { archive } = await open(({ blobs }) => ({
      ...often,
      connectors: [
        scripted(async function* () {
          yield item('a');
        }),
      ],
      blobs: {
        ...blobs,
        put: (entries) => (++puts === 1 ? Promise.reject(new MailkeepError(code, 'injected')) : blobs.put(entries)),
      },
    }));
    await archive.start();
    const { id } = await archive.sources.create({ name: 'Test', provider: 'scripted' });
    expect(await finished(archive, await archive.sources.enqueue(id))).toMatchObject(expected);
  });
});
