import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { allEmails, countsOf, open } from './support/archive.ts';
import { item, mail, scripted } from './support/mail.js';

const secret = 'sixteen characters or more';

async function withSource(read, { connector, ...options } = {}) {
  const opened = await open({ connectors: [scripted(read, connector)], ...options });
  const { id } = await opened.archive.sources.create({ name: 'Test', provider: 'scripted' });
  return { ...opened, id, sync: (syncOptions) => opened.archive.sources.sync(id, syncOptions) };
}

describe('a run', () => {
  it('balances, lists what it left, and offers failures again', async () => {
    const retries = [];
    const { archive, id, sync } = await withSource(
      async function* ({ cursor, retry }) {
        retries.push(retry.toSorted());
        if (cursor)
          return yield* [item('flaky'), { kind: 'resolved', key: 'huge' }].filter(({ key }) => retry.includes(key));
        yield* [item('a'), item('copy', { raw: mail('a') }), item('huge', { raw: Buffer.alloc(2000) })];
        yield { kind: 'excluded', key: 'note', reason: 'not mail\0\ud800' };
        yield { kind: 'failed', key: 'flaky', reason: 'timed out' };
        yield { kind: 'checkpoint', cursor: 'end', progress: 1 };
      },
      { limits: { maxMessageBytes: 1000 } },
    );
    const events = [];
    for (const name of ['archived', 'runFinished']) archive.on(name, (event) => events.push(event));
    const progress = [];
    const run = await sync({ onProgress: (step) => progress.push(step) });
    expect(run).toMatchObject({ status: 'completed', seen: 5, stored: 1, duplicates: 1, excluded: 1, failed: 2 });
    expect(progress.at(-1)).toEqual({ ...countsOf(run), runId: run.id, fraction: 1 });
    expect(events).toMatchObject([
      { tenantId: 'default', emails: [{ subject: 'a', userEmail: 'pat@example.com' }] },
      { run },
    ]);
    expect(await archive.runs.get(run.id)).toEqual(run);
    const { items } = await archive.sources.skipped(id, { runId: run.id });
    expect(items.map(({ key, kind, reason }) => `${key} ${kind}: ${reason}`).sort()).toEqual([
      'flaky failed: timed out',
      expect.stringMatching(/^huge failed: .*maxMessageBytes/),
      'note excluded: not mail\ufffd',
    ]);

    expect(await sync()).toMatchObject({ seen: 1, stored: 1 });
    await sync();
    expect(retries).toEqual([[], ['flaky', 'huge'], []]);
    expect(await archive.sources.skipped(id, { kind: 'failed' })).toMatchObject({ total: 0 });
    const first = await archive.sources.runs(id, { limit: 2 });
    expect(await archive.sources.runs(id, { cursor: first.nextCursor })).toEqual({
      items: [run],
      total: 3,
      nextCursor: null,
    });
  });

  it('keeps what came before an error, keeps the error to its mailbox, and carries on from the cursor', async () => {
    const { archive, id, sync } = await withSource(
      async function* ({ mailbox, cursor }) {
        for (let n = cursor ?? 0; n < 3; n++) {
          if (mailbox.address === 'a' && n === 2 && cursor === null) throw new Error('connection reset');
          yield item(`m${n}`);
          yield { kind: 'checkpoint', cursor: n + 1 };
        }
      },
      { connector: { mailboxes: async () => [{ address: 'a' }, { address: 'b' }] } },
    );
    expect(await sync()).toMatchObject({
      status: 'failed',
      error: 'a: connection reset',
      seen: 6,
      stored: 5,
      failed: 1,
    });
    expect(await archive.sources.get(id)).toMatchObject({
      status: 'error',
      lastSyncStatusMessage: 'a: connection reset',
    });
    expect(await sync()).toMatchObject({ status: 'completed', seen: 1, stored: 1 });
    expect(await archive.sources.get(id)).toMatchObject({ status: 'active' });
    expect(await archive.status()).toMatchObject({ messages: 6, failedItems: 0 });
  });

  it('fails a mailbox whose connector breaks the contract', async () => {
    const { sync } = await withSource(async function* () {
      yield* [item('text', { raw: 'not bytes' }), item('fine'), { kind: 'mail' }];
    });
    expect(await sync()).toMatchObject({
      seen: 3,
      stored: 1,
      failed: 2,
      error: expect.stringMatching(/without a known kind/),
    });
  });

  it('commits for a source that has gone quiet, and can be cancelled although the connector hangs', async () => {
    const { archive, id, sync } = await withSource(async function* () {
      yield item('a');
      await new Promise(() => {});
    });
    const controller = new AbortController();
    const reason = new Error('enough');
    let during;
    const onProgress = async () => {
      during = await archive.sources.get(id);
      controller.abort(reason);
    };
    await expect(sync({ signal: controller.signal, onProgress })).rejects.toBe(reason);
    expect(during.status).toBe('syncing');
    expect((await archive.sources.runs(id)).items).toMatchObject([{ status: 'cancelled', stored: 1 }]);
    await expect(sync({ signal: controller.signal })).rejects.toBe(reason);
  });

  it('reads no further ahead than its budget while the store is slow', async () => {
    let read = 0;
    let mostAhead = 0;
    const { sync } = await withSource(
      async function* () {
        for (; read < 150; read++) yield item(`m${read}`, { raw: Buffer.alloc(1 << 20, read) });
      },
      { limits: { maxIndexedTextBytes: 10 } },
    );
    await sync({ onProgress: ({ seen }) => (mostAhead = Math.max(mostAhead, read - seen)) });
    expect(read).toBe(150);
    expect(mostAhead).toBeLessThan(50);
  });

  it("takes built bytes for the same message by the source's key", async () => {
    let version = 0;
    const { archive, sync } = await withSource(async function* () {
      yield item('entry', { raw: mail('built', `by version ${version++}`), reconstructed: true });
    });
    await sync();
    expect(await sync()).toMatchObject({ stored: 0, duplicates: 1 });
    expect(await allEmails(archive)).toMatchObject([{ isReconstructed: true }]);
  });

  it('is not left running by a process that is gone', async () => {
    const { archive, store, id, sync } = await withSource(async function* () {});
    const run = await sync();
    await store.write('default', async ({ runs }) => {
      const [record] = await runs.get([run.id]);
      await runs.put([{ ...record, status: 'running', lease: { owner: '1@elsewhere', expiresAt: Date.now() - 1 } }]);
    });
    expect(await archive.sources.get(id)).toMatchObject({
      status: 'error',
      lastSyncStatusMessage: expect.stringMatching(/process ended/),
    });
  });
});

describe('a source', () => {
  it('is checked when it is made', async () => {
    const test = async ({ settings }) => {
      if (settings.host === 'down') throw new Error('no route');
    };
    const { archive } = await withSource(async function* () {}, { connector: { test } });
    for (const [source, code, message] of [
      [{ provider: 'pigeon' }, 'INVALID_INPUT', /Installed providers: scripted/],
      [{ providerConfig: { host: 1 } }, 'INVALID_INPUT', /host/],
      [{ providerConfig: { host: 'down' } }, 'SOURCE_FAILED', /no route/],
      [{ providerConfig: { password: 'p' } }, 'SECRET_REQUIRED', /secret/],
      [{ name: 'Test' }, 'CONFLICT', /already named/],
    ]) {
      const creating = archive.sources.create({ name: 'New', provider: 'scripted', ...source });
      await expect(creating).rejects.toMatchObject({ code, message: expect.stringMatching(message) });
    }
    expect(await archive.sources.list()).toHaveLength(1);
  });

  it('keeps its secrets out of the store, the audit chain and every reply', async () => {
    const seen = [];
    const oauth = z.object({ token: z.string().meta({ secret: true }) });
    const settings = z.union([
      z.strictObject({ host: z.string(), password: z.string().meta({ secret: true }) }),
      z.object({ oauth }),
    ]);
    const connectors = [
      scripted(
        async function* (context) {
          seen.push(context.settings);
          yield { kind: 'checkpoint', cursor: null };
        },
        { settings },
      ),
    ];
    const { archive, store, place } = await open({ connectors, secret });
    const create = (name, providerConfig) => archive.sources.create({ name, provider: 'scripted', providerConfig });
    const source = await create('A', { host: 'h', password: 'hunter1' });
    await create('B', { oauth: { token: 'hunter3' } });
    const updated = await archive.sources.update(source.id, { name: 'C', providerConfig: { password: 'hunter2' } });
    await archive.sources.sync(source.id);
    expect(seen).toEqual([{ host: 'h', password: 'hunter2' }]);

    const [sources, audit] = await store.read('default', async (r) => [
      await r.sources.list({ limit: 9 }),
      await r.audit.list({ limit: 9 }),
    ]);
    expect(JSON.stringify([sources, audit, updated])).not.toContain('hunter');
    expect(JSON.parse(audit[3].details).changes).toEqual({
      name: { before: 'A', after: 'C' },
      'providerConfig.password': { before: '***', after: '***' },
    });
    const withOtherSecret = async () =>
      (await open({ connectors, secret: `other ${secret}` }, { place })).archive.sources.sync(source.id);
    await expect(withOtherSecret()).rejects.toMatchObject({ code: 'WRONG_SECRET' });
  });

  it('can be deleted only without mail', async () => {
    const { archive, id, sync } = await withSource(
      async function* () {
        yield item('a');
      },
      { enableDeletion: true },
    );
    await sync();
    await expect(archive.sources.delete(id)).rejects.toMatchObject({ code: 'CONFLICT' });
    await archive.messages.delete((await allEmails(archive))[0].id);
    expect(await sync()).toMatchObject({ seen: 1, stored: 0, excluded: 1 });
    await archive.sources.delete(id);
    expect(await archive.sources.list()).toEqual([]);
  });
});
