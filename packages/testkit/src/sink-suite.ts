import type { AuditEntry, Sink } from '@mailkeep/core';
import { describe, expect, it } from 'vitest';
import { type Fixture, hex, range, useFixture } from './fixture.js';

/** A receiver for one test. */
export interface SinkFixture extends Fixture<Sink> {
  /** What has arrived so far, with each tenant's in its order. */
  received(): AuditEntry[] | Promise<AuditEntry[]>;
  /** Makes the receiver unreachable for as long as `work` runs. */
  whileDown?(work: () => Promise<void>): Promise<void>;
  /** For a transport that may drop what comes in a rush. Default: 1,200. */
  maxEntries?: number;
}

const AWKWARD = '=1+1 "a"\r\n12 <13>b|c\\=d\te\u2028 é 😀';

/** Entries with text that a sink must keep as one value. Their hashes form no chain. */
export function sampleAuditEntries(tenantId: string, count: number): AuditEntry[] {
  return range(count).map((id) => ({
    ...{
      id,
      tenantId,
      timestamp: new Date(1_800_000_000_125 + id * 1000).toISOString(),
      actorIdentifier: AWKWARD,
      actorIp: null,
    },
    ...{ actionType: 'UPDATE', targetType: 'Role', targetId: AWKWARD, result: 'success', severity: 'info' },
    ...{
      details: { name: AWKWARD },
      correlationId: null,
      traceId: null,
      previousHash: hex(id - 1, 32),
      currentHash: hex(id, 32),
    },
    ...{ actorSalt: hex(1, 16), detailsSalt: hex(2, 16), isArchived: false, redaction: null },
  }));
}

/** Declares the tests that every Sink must pass. */
export function sinkSuite(name: string, setUp: () => SinkFixture | Promise<SinkFixture>): void {
  describe(`Sink: ${name}`, () => {
    let fixture: SinkFixture;
    const open = useFixture(async () => {
      fixture = await setUp();
      return fixture;
    });
    const signal = new AbortController().signal;
    /** Without repeats, which a sink may make. */
    const arrived = async (tenantId: string): Promise<AuditEntry[]> => {
      const own = (await fixture.received()).filter((entry) => entry.tenantId === tenantId);
      return [...new Map(own.map((entry) => [entry.id, entry])).values()];
    };
    const eventually = { timeout: 30_000, interval: 100 };

    it("delivers each tenant's entries whole and in order, from calls that overlap", async () => {
      const sink = await open();
      const count = (fixture.maxEntries ?? 1200) / 2;
      const tenants = ['a', 'Ä b/c'];
      const deliver = async (tenantId: string): Promise<void> => {
        const entries = sampleAuditEntries(tenantId, count);
        for (const batch of [entries.slice(0, 1), entries.slice(1, -5), entries.slice(-5)])
          await sink.write(tenantId, batch, signal);
      };
      await Promise.all(tenants.map(deliver));
      for (const tenantId of tenants)
        await expect.poll(() => arrived(tenantId), eventually).toEqual(sampleAuditEntries(tenantId, count));
    });

    it('takes entries again after a restart', async () => {
      const entries = sampleAuditEntries('a', 4);
      const first = await open();
      await first.write('a', entries.slice(0, 2), signal);
      await first.close?.();
      await (await open()).write('a', entries, signal);
      await expect.poll(() => arrived('a'), eventually).toEqual(entries);
    });

    it('is not stopped by an entry of 2 MB, though it may leave its details out', async () => {
      const entries = sampleAuditEntries('a', 3).map((entry) =>
        entry.id === 2 ? { ...entry, details: { text: 'é'.repeat(1e6) } } : entry,
      );
      await (await open()).write('a', entries, signal);
      const hashes = async (): Promise<string[]> => (await arrived('a')).map(({ currentHash }) => currentHash);
      await expect.poll(hashes, eventually).toEqual(entries.map(({ currentHash }) => currentHash));
    });

    it('rejects once its signal has aborted', async () => {
      await expect((await open()).write('a', sampleAuditEntries('a', 1), AbortSignal.abort())).rejects.toThrow();
    });

    it('starts while the receiver is down, rejects meanwhile, and then carries on', async ({ skip }) => {
      if (!fixture.whileDown) return skip('the fixture cannot take the receiver down');
      const entries = sampleAuditEntries('a', 3);
      let sink = undefined as Sink | undefined;
      await fixture.whileDown(async () => {
        sink = await open();
        await expect(sink.write('a', entries, signal)).rejects.toThrow();
      });
      const write = async (): Promise<unknown> =>
        sink?.write('a', entries, signal).then(
          () => 'written',
          (error: unknown) => error,
        );
      await expect.poll(write, eventually).toBe('written');
      await expect.poll(() => arrived('a'), eventually).toEqual(entries);
    });
  });
}
