import { afterEach, expect, it, vi } from 'vitest';
import { queueSuite } from '../../../testkit/src/queue-suite.ts';
import { inProcessQueue } from './in-process.js';

afterEach(() => vi.useRealTimers());

it('holds jobs and timers back until it works, and keeps one of equal jobs', async () => {
  vi.useFakeTimers({ now: Date.UTC(2024, 0, 1, 1, 59) });
  const queue = inProcessQueue();
  const seen = [];
  for (const tenantId of ['a', 'a', 'b']) await queue.enqueue({ name: 'job', tenantId });
  await queue.schedule({ name: 'daily' }, '0 5 * * *');
  await queue.schedule({ name: 'daily' }, '0 2 * * *');
  expect(vi.getTimerCount()).toBe(0);

  await queue.work(async ({ name, tenantId }) => void seen.push(tenantId ?? name));
  await vi.advanceTimersByTimeAsync(4 * 3_600_000);
  expect(seen).toEqual(['a', 'b', 'daily']);
  await queue.unschedule({ name: 'daily' });
  expect(vi.getTimerCount()).toBe(0);
});

queueSuite('in process', () => ({ create: inProcessQueue }));

it('refuses a wrong cron pattern', async () => {
  await expect(inProcessQueue().schedule({ name: 'job' }, 'often')).rejects.toMatchObject({ code: 'INVALID_INPUT' });
});
