import { setTimeout } from 'node:timers/promises';
import type { Job, Queue } from '@mailkeep/core';
import { describe, expect, it, vi } from 'vitest';
import { type SetUp, useFixture } from './fixture.js';

const PATIENCE_MS = 30_000;

/** Declares the tests that every Queue must pass. */
export function queueSuite(name: string, setUp: SetUp<Queue>): void {
  describe(`Queue: ${name}`, () => {
    const open = useFixture(setUp);
    const record = async (queue: Queue): Promise<Job[]> => {
      const seen: Job[] = [];
      await queue.work(
        async (job) => void seen.push(job),
        () => {},
      );
      return seen;
    };

    it('runs each distinct job as it was given, also those from before it worked', async () => {
      const queue = await open();
      const jobs = [
        { name: 'a' },
        { name: 'a', tenantId: 'x:"é' },
        { name: 'a', tenantId: 'x:"é', targetId: '1' },
        { name: 'b' },
      ];
      for (const job of jobs.slice(0, 2)) await queue.enqueue(job);
      const seen = await record(queue);
      for (const job of jobs.slice(2)) await queue.enqueue(job);
      await vi.waitFor(() => expect(seen).toEqual(expect.arrayContaining(jobs)), PATIENCE_MS);
    });

    it('runs a job again that comes while it runs, and on close aborts and waits', async () => {
      const queue = await open();
      const releases: (() => void)[] = [];
      let ended = 0;
      const handler = async (_job: Job, signal: AbortSignal): Promise<void> => {
        await new Promise<void>((resolve) => {
          releases.push(resolve);
          signal.addEventListener('abort', () => resolve());
        });
        await setTimeout(20);
        ended++;
      };
      await queue.work(handler, () => {});
      await queue.enqueue({ name: 'job' });
      await vi.waitFor(() => expect(releases).toHaveLength(1), PATIENCE_MS);
      await queue.enqueue({ name: 'job' });
      releases[0]?.();
      await vi.waitFor(() => expect(releases).toHaveLength(2), PATIENCE_MS);
      await queue.close?.();
      expect(ended).toBe(2);
    });

    it('runs a job on its latest pattern until it is unscheduled', async () => {
      const queue = await open();
      await queue.schedule({ name: 'kept' }, '0 0 1 1 *');
      for (const job of ['kept', 'dropped']) await queue.schedule({ name: job }, '* * * * * *');
      await queue.unschedule({ name: 'dropped' });
      const seen = await record(queue);
      await vi.waitFor(() => expect(seen.length).toBeGreaterThan(1), PATIENCE_MS);
      expect(new Set(seen.map((job) => job.name))).toEqual(new Set(['kept']));
    });
  });
}
