import { type Filter, matchesFilter, type Store } from '@mailkeep/core';
import type { Repositories, Repository } from '@mailkeep/core/store';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { comparison, conditions, SEED, sampleFields } from './arbitraries.js';
import { range, type SetUp, useFixture, uuid } from './fixture.js';
import { message, SAMPLES } from './store-samples.js';

type Row = Record<string, unknown>;

/** Declares the tests that every Store must pass. */
export function storeSuite(name: string, setUp: SetUp<Store>): void {
  describe(`Store: ${name}`, () => {
    const open = useFixture(setUp);

    it.each(Object.keys(SAMPLES) as (keyof Repositories)[])('keeps %s, in order and by tenant', async (kind) => {
      const store = await open();
      const pick = (repositories: Repositories): Repository<Row, string> => repositories[kind] as never;
      const sample = SAMPLES[kind] as unknown as (n: number, version: number) => Row;
      const records = range(20).map((n) => sample(n, 1));
      await store.write('a', (r) => pick(r).put(records.toReversed()));
      await store.write('A', (r) => pick(r).put([sample(2, 2), sample(3, 2)]));

      await store.write('a', async (r) => {
        const repository = pick(r);
        const keyOf = (n: number): unknown => sample(n, 1)[repository.key];
        expect(await repository.list({ limit: 100 })).toEqual(records);
        expect(await repository.list({ limit: 3, after: keyOf(8) })).toEqual(records.slice(8, 11));
        expect(await repository.list({ limit: 3, offset: 18 })).toEqual(records.slice(18));
        expect(await repository.list({ limit: 2, after: keyOf(11), descending: true })).toEqual([
          records[9],
          records[8],
        ]);
        expect(await repository.get([keyOf(2), keyOf(2), keyOf(99)])).toEqual([records[1]]);
        expect(await repository.get([])).toEqual([]);

        await repository.put([]);
        await repository.delete([]);
        await repository.put([sample(4, 2)]);
        await repository.delete([keyOf(2), keyOf(99)]);
        expect(await repository.get([keyOf(2), keyOf(4)])).toEqual([sample(4, 2)]);
        expect(await repository.count()).toBe(19);
      });
      expect(await store.read('A', (r) => pick(r).list({ limit: 100 }))).toEqual([sample(2, 2), sample(3, 2)]);
      expect(await store.read('b', (r) => pick(r).count())).toBe(0);
    });

    it('narrows lists and counts by the fields given', async () => {
      await (await open()).write('a', async ({ skipped, runs, cursors }) => {
        await skipped.put(range(30).map((n) => SAMPLES.skipped(n, 1)));
        const where = { sourceId: uuid(0), mailbox: 'box1', kind: 'failed', runId: undefined } as const;
        expect(await skipped.list({ limit: 30, where })).toEqual([SAMPLES.skipped(10, 1)]);
        expect(await skipped.count({ kind: 'failed' })).toBe(6);
        expect(await skipped.count({ runId: uuid(2) })).toBe(0);
        expect(await skipped.count({ mailbox: ['box1', 'box2'] })).toBe(20);
        expect(await skipped.count({ mailbox: [] })).toBe(0);
        await runs.put([SAMPLES.runs(1, 1), SAMPLES.runs(2, 1), SAMPLES.runs(3, 2)]);
        expect(await runs.list({ limit: 9, where: { sourceId: uuid(1), status: 'running' } })).toEqual([
          SAMPLES.runs(1, 1),
        ]);
        await cursors.put([SAMPLES.cursors(1, 1), SAMPLES.cursors(2, 2)]);
        expect(await cursors.count({ sourceId: uuid(2) })).toBe(1);
      });
    });

    it('finds the attachments whose extraction is pending', async () => {
      await (await open()).write('a', async ({ messages, extractions, fileUses }) => {
        await messages.put(range(5).map((n) => message(n)));
        await extractions.put(range(7).map((n) => SAMPLES.extractions(n, 1)));
        await fileUses.put(range(7).map((n) => SAMPLES.fileUses(n, 1)));
        const pendingIn: Filter = { op: 'gt', field: 'sizeBytes', value: 1 };
        expect(await fileUses.list({ limit: 9, where: { pendingIn } })).toEqual(
          [3, 5].map((n) => SAMPLES.fileUses(n, 1)),
        );
        expect(await fileUses.count({ pendingIn, messageId: [uuid(2), uuid(3)] })).toBe(1);
      });
    });

    it('gives totals and revisions', async () => {
      const store = await open();
      await store.write('a', async ({ messages, chunks }) => {
        expect(await messages.totals()).toEqual({ count: 0, sizeBytes: 0 });
        expect(await chunks.totals()).toEqual({ count: 0, storedBytes: 0 });
        await messages.put(range(4).map((n) => message(n)));
        await chunks.put(range(3).map((n) => SAMPLES.chunks(n, 1)));
        expect(await messages.totals({ op: 'gt', field: 'sizeBytes', value: 2 })).toEqual({ count: 2, sizeBytes: 7 });
        expect(await chunks.totals()).toEqual({ count: 3, storedBytes: 3 * 2 ** 31 });
        expect(await chunks.count({ isEncrypted: false, isCold: true })).toBe(1);
        expect(await messages.revisions([uuid(3), uuid(9)])).toEqual([{ id: uuid(3), revision: 3 }]);
        expect(await messages.hashes([uuid(3), uuid(9)])).toEqual([{ id: uuid(3), sha256: message(3).sha256 }]);
      });
      expect(await store.read('b', ({ messages }) => messages.revisions([uuid(3)]))).toEqual([]);
    });

    it('keeps the totals of a mailbox right while messages are added, changed and deleted', async () => {
      const store = await open();
      const change = fc.record({
        n: fc.integer({ min: 1, max: 8 }),
        isDeleted: fc.boolean(),
        userEmail: fc.constantFrom('a@x', 'b@x'),
        senderEmail: fc.constantFrom(null, 'c@x', 'd@x', 'e'.repeat(9000)),
        folders: fc.subarray(['Inbox', 'Sent']),
        sentAt: fc.constantFrom(0, 9 * 86_400_000, 10 * 86_400_000),
        sizeBytes: fc.nat(9),
      });
      for (const changes of fc.sample(fc.array(change, { minLength: 1, maxLength: 5 }), { seed: 12, numRuns: 12 })) {
        await store.write('a', async ({ messages }) => {
          const byId = new Map(changes.map(({ n, isDeleted, ...fields }) => [n, { ...message(n), ...fields }]));
          await messages.put([...byId.values()]);
          await messages.delete(changes.filter(({ isDeleted }) => isDeleted).map(({ n }) => uuid(n)));
          const where: Filter = { op: 'eq', field: 'userEmail', value: 'a@x' };
          // The same messages, in a way that no running total can answer.
          const counted: Filter = { op: 'and', of: [where, { op: 'gte', field: 'sizeBytes', value: 0 }] };
          expect(await messages.totals(where)).toEqual(await messages.totals(counted));
          for (const by of [
            'ingestionSourceId',
            'userEmail',
            'senderEmail',
            'folders',
            'archivedDay',
            'sentDay',
          ] as const) {
            expect(await messages.groups({ by, where, limit: 9 })).toEqual(
              await messages.groups({ by, where: counted, limit: 9 }),
            );
          }
        });
      }
    });

    it('totals messages by a field, the largest group first', async () => {
      await (await open()).write('a', async ({ messages }) => {
        const senders = ['b', 'a', null, 'c', 'c', 'hidden'];
        const day = 86_400_000;
        await messages.put(
          senders.map((senderEmail, i) => ({ ...message(i + 1), senderEmail, archivedAt: 10 * day + i - 1 })),
        );
        const where: Filter = { op: 'lt', field: 'sizeBytes', value: 6 };
        expect(await messages.groups({ by: 'senderEmail', where, limit: 2 })).toEqual([
          { key: 'c', count: 2, sizeBytes: 9 },
          { key: 'a', count: 1, sizeBytes: 2 },
        ]);
        expect(await messages.groups({ by: 'archivedDay', where, limit: 9 })).toEqual([
          { key: '10', count: 4, sizeBytes: 14 },
          { key: '9', count: 1, sizeBytes: 1 },
        ]);
        expect(await messages.groups({ by: 'sentDay', where, limit: 9 })).toEqual([
          { key: '11574', count: 5, sizeBytes: 15 },
        ]);
        const inFolders: Filter = { op: 'and', of: [where, { op: 'eq', field: 'folders', value: 'Inbox' }] };
        expect(await messages.groups({ by: 'folders', where: inFolders, limit: 9 })).toEqual(
          message(1).folders.map((key) => ({ key, count: 5, sizeBytes: 15 })),
        );
        expect(await messages.groups({ by: 'ingestionSourceId', where, limit: 9 })).toEqual([
          { key: uuid(2), count: 5, sizeBytes: 15 },
        ]);
      });
    });

    it('narrows, bounds and counts audit entries', async () => {
      await (await open()).write('a', async ({ audit }) => {
        await audit.put(range(9).map((n) => ({ ...SAMPLES.audit(n, n * 43_200_000), details: 'é'.repeat(n) })));
        const ids = async (options: Parameters<typeof audit.list>[0]): Promise<number[]> =>
          (await audit.list(options)).map(({ id }) => id);
        expect(
          await ids({ limit: 9, where: { from: 86_400_000, to: 8 * 43_200_000, upTo: 7, isArchived: true } }),
        ).toEqual([2, 4, 6]);
        expect(await ids({ limit: 9, after: 1, maxBytes: 10 })).toEqual([2, 3]);
        expect(await ids({ limit: 9, descending: true, maxBytes: 1 })).toEqual([9]);
        expect(await audit.groups({ by: 'day', where: { upTo: 3 }, limit: 9 })).toEqual([
          { key: '1', count: 2 },
          { key: '0', count: 1 },
        ]);
        expect(await audit.groups({ by: 'result', where: { actionType: ['IMPORT'] }, limit: 9 })).toEqual([
          { key: 'denied', count: 9 },
        ]);
      });
    });

    it('takes lists longer than a statement has parameters', async () => {
      const ids = range(70_000).map(uuid);
      await (await open()).write('a', async ({ backlog, messages }) => {
        await backlog.put(ids.map((messageId) => ({ messageId })));
        expect(await backlog.get(ids)).toHaveLength(ids.length);
        await backlog.delete(ids.slice(1));
        expect(await backlog.count()).toBe(1);
        await messages.put([message(7)]);
        expect(await messages.count({ op: 'in', field: 'id', values: ids })).toBe(1);
        const of = ids.slice(0, 2000).map((value): Filter => ({ op: 'eq', field: 'id', value }));
        expect(await messages.count({ op: 'or', of })).toBe(1);
      });
    });

    it('translates every Filter as core evaluates it', async () => {
      const store = await open();
      const all = sampleFields(40);
      await store.write('a', ({ messages }) => messages.put(all.map((fields, i) => message(i + 1, fields))));
      await store.write('b', ({ messages }) => messages.put([message(99)]));
      const waiting = [...all.slice(0, 20).map(({ id }) => id), uuid(99)];
      await store.write('a', ({ backlog }) => backlog.put(waiting.map((messageId) => ({ messageId }))));
      const property = fc.asyncProperty(conditions(comparison), (where) =>
        store.read('a', async ({ messages, backlog }) => {
          const expected = all.filter((fields) => matchesFilter(where, fields)).map(({ id }) => id);
          expect((await messages.list({ where, limit: 100 })).map(({ id }) => id)).toEqual(expected);
          expect(await messages.count(where)).toBe(expected.length);
          expect(await backlog.count(where)).toBe(expected.filter((id) => waiting.includes(id)).length);
        }),
      );
      expect(await store.read('a', ({ backlog }) => backlog.list({ where: 'deleted', limit: 9 }))).toEqual([
        { messageId: uuid(99) },
      ]);
      await fc.assert(property, { seed: SEED, numRuns: 500 });
    });

    it('keeps nothing of a transaction that fails, and passes its error on', async () => {
      const store = await open();
      const error = new Error('stop');
      const failing = store.write('a', async ({ messages, backlog }) => {
        await messages.put([message(1)]);
        await backlog.put([{ messageId: uuid(1) }]);
        throw error;
      });
      await expect(failing).rejects.toBe(error);
      expect(await store.read('a', async (r) => [await r.messages.count(), await r.backlog.count()])).toEqual([0, 0]);
      expect(await store.tenants()).toEqual([]);
    });

    it('lets one writer at a time into a tenant, across instances that start at once', async () => {
      const stores = await Promise.all([open(), open(), open()]);
      const increment = async ({ settings }: Repositories): Promise<void> => {
        const [counter] = await settings.get(['counter']);
        await settings.put([{ name: 'counter', value: Number(counter?.value ?? 0) + 1 }]);
      };
      await Promise.all(range(60).map((n) => stores[n % 3]?.write('a', increment)));
      expect(await stores[0].read('a', ({ settings }) => settings.get(['counter']))).toEqual([
        { name: 'counter', value: 60 },
      ]);
    });

    it('reads one snapshot, and does not wait for a writer', async () => {
      const store = await open();
      const count = (): Promise<number> => store.read('a', ({ backlog }) => backlog.count());
      await store.write('a', async ({ backlog }) => {
        await backlog.put([{ messageId: uuid(1) }]);
        expect(await count()).toBe(0);
      });
      await store.read('a', async ({ backlog }) => {
        expect(await backlog.count()).toBe(1);
        await store.write('a', (writer) => writer.backlog.put([{ messageId: uuid(2) }]));
        expect(await backlog.count()).toBe(1);
      });
      expect(await count()).toBe(2);
    });

    it('has its tenants and their data after a restart', async () => {
      const first = await open();
      for (const tenant of ['', 'b', 'a\'"/é', 'B'])
        await first.write(tenant, ({ messages }) => messages.put([message(1)]));
      await first.read('only read', ({ messages }) => messages.count());
      await first.close?.();
      const second = await open();
      expect((await second.tenants()).sort()).toEqual(['', 'B', 'a\'"/é', 'b']);
      expect(await second.read('B', ({ messages }) => messages.get([uuid(1)]))).toEqual([message(1)]);
    });
  });
}
