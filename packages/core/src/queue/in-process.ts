import { Cron } from 'croner';
import type { Job, JobHandler, Queue } from '../contracts/queue.js';
import { asMailkeepError } from '../errors.js';

const CONCURRENCY = 4;

/** The default Queue. It holds no timer until `work` is called, and never runs two equal jobs at once. */
export function inProcessQueue(): Queue {
  const waiting = new Map<string, Job>();
  const running = new Map<string, Promise<void>>();
  const schedules = new Map<string, { job: Job; cron: Cron }>();
  let closing = new AbortController();
  let handler: JobHandler | undefined;

  function enqueue(job: Job): void {
    waiting.set(keyOf(job), job);
    runWaiting();
  }

  function runWaiting(): void {
    for (const [key, job] of waiting) {
      if (!handler || running.size >= CONCURRENCY) return;
      if (running.has(key)) continue;
      waiting.delete(key);
      const done = (): void => {
        running.delete(key);
        runWaiting();
      };
      const [run, { signal }] = [handler, closing];
      running.set(
        key,
        Promise.resolve()
          .then(() => run(job, signal))
          .then(done, done),
      );
    }
  }

  function unschedule(job: Job): void {
    schedules.get(keyOf(job))?.cron.stop();
    schedules.delete(keyOf(job));
  }

  return {
    name: 'in-process-queue',
    enqueue: async (job) => enqueue(job),
    async schedule(job, pattern) {
      let cron: Cron;
      try {
        cron = new Cron(pattern, { utcOffset: 0 });
      } catch (error) {
        throw asMailkeepError(error, 'INVALID_INPUT', `Invalid cron pattern ${JSON.stringify(pattern)}`);
      }
      unschedule(job);
      schedules.set(keyOf(job), { job, cron });
      if (handler) cron.schedule(() => enqueue(job));
    },
    unschedule: async (job) => unschedule(job),
    async work(newHandler) {
      if (!handler) for (const { job, cron } of schedules.values()) cron.schedule(() => enqueue(job));
      handler = newHandler;
      runWaiting();
    },
    async close() {
      handler = undefined;
      for (const { job } of schedules.values()) unschedule(job);
      closing.abort();
      await Promise.all(running.values());
      closing = new AbortController();
    },
  };
}

function keyOf({ name, tenantId, targetId }: Job): string {
  return JSON.stringify([name, tenantId, targetId]);
}
