import { createHash } from 'node:crypto';
import { type Job, MailkeepError, parseOptions, type Queue } from '@mailkeep/core';
import { Queue as BullQueue, Worker } from 'bullmq';
import { Redis } from 'ioredis';
import { z } from 'zod';

/** Give `url` or `connection`. */
export interface BullmqOptions {
  /** Such as `redis://host:6379`. */
  url?: string;
  /** The host's own ioredis client. Its settings are used for connections of the queue's own. */
  connection?: Redis;
  /** One for each archive on a Redis. Default: `mailkeep`. */
  name?: string;
  /** Jobs at once in this process. Default: 4. */
  concurrency?: number;
  /** How often to look for schedules that Redis has lost, and for jobs of dead workers. Default: 15,000. */
  checkIntervalMs?: number;
}

const optionsSchema = z
  .strictObject({
    url: z
      .string()
      .regex(/^rediss?:\/\//, 'Expected a redis:// URL')
      .optional(),
    connection: z
      .custom<Redis>((value) => typeof Object(value).duplicate === 'function', 'Expected an ioredis client')
      .optional(),
    name: z
      .string()
      .regex(/^[\w.-]+$/)
      .default('mailkeep'),
    concurrency: z.int().min(1).default(4),
    checkIntervalMs: z.int().min(100).default(15_000),
  })
  .refine(({ url, connection }) => (url === undefined) !== (connection === undefined), 'Give either url or connection');

const TIMEOUT_MS = 10_000;
/** The outcome of a job is in the Store. */
const FORGET = { removeOnComplete: true, removeOnFail: true };

/** Hands jobs to any process that works on the same Redis. It connects on first use, so Redis never stops archiving. */
export function bullmq(options: BullmqOptions): Queue {
  const { url, connection, name, concurrency, checkIntervalMs } = parseOptions(
    optionsSchema,
    options,
    'bullmq options',
  );
  const schedules = new Map<string, { job: Job; pattern: string }>();
  const running = new Set<Promise<void>>();
  let closing = new AbortController();
  let producer: Promise<{ queue: BullQueue<Job>; redis: Redis }> | undefined;
  let stopWorking: (() => Promise<void>) | undefined;

  function connect(settings: {
    enableOfflineQueue: boolean;
    maxRetriesPerRequest: null | 0;
    lazyConnect: boolean;
  }): Redis {
    return connection ? connection.duplicate(settings) : new Redis(url ?? '', settings);
  }

  /** Its commands fail at once while Redis is away, instead of waiting for it. */
  async function openProducer(): Promise<{ queue: BullQueue<Job>; redis: Redis }> {
    const redis = connect({ enableOfflineQueue: false, maxRetriesPerRequest: 0, lazyConnect: true });
    let reason: unknown;
    redis.on('error', (error) => {
      reason = error;
    });
    await redis.connect().catch((error: unknown) => {
      redis.disconnect();
      producer = undefined;
      throw reason ?? error;
    });
    // Each command reports its own failure.
    return { redis, queue: new BullQueue<Job>(name, { connection: redis }).on('error', () => {}) };
  }

  async function ask(work: (queue: BullQueue<Job>) => Promise<unknown>): Promise<void> {
    try {
      producer ??= openProducer();
      await inTime(producer.then(({ queue }) => work(queue)));
    } catch (cause) {
      throw new MailkeepError(
        'UNAVAILABLE',
        `The queue on Redis failed: ${(cause as Error).message || String(cause)}`,
        { cause },
      );
    }
  }

  const upsert = (queue: BullQueue<Job>, job: Job, pattern: string): Promise<unknown> =>
    queue.upsertJobScheduler(idOf(job), { pattern, tz: 'UTC' }, { name: job.name, data: job, opts: FORGET });

  /** A Redis that was flushed, or restarted without persistence, has forgotten them. */
  async function restoreSchedules(queue: BullQueue<Job>): Promise<void> {
    for (const [id, { job, pattern }] of schedules)
      if (!(await queue.getJobScheduler(id))) await upsert(queue, job, pattern);
  }

  return {
    name: 'bullmq',
    enqueue: (job) =>
      ask((queue) => queue.add(job.name, job, { ...FORGET, deduplication: { id: idOf(job), keepLastIfActive: true } })),
    async schedule(job, pattern) {
      await ask((queue) => upsert(queue, job, pattern));
      schedules.set(idOf(job), { job, pattern });
    },
    async unschedule(job) {
      schedules.delete(idOf(job));
      await ask((queue) => queue.removeJobScheduler(idOf(job)));
    },
    async work(handler, onError) {
      // A worker would wait for Redis in silence, also at a wrong address.
      await ask(restoreSchedules);
      if (stopWorking) return;
      const redis = connect({ enableOfflineQueue: true, maxRetriesPerRequest: null, lazyConnect: false }).on(
        'error',
        () => {},
      );
      const { signal } = closing;
      const run = ({ data }: { data: Job }): Promise<void> => {
        const done = handler(data, signal).finally(() => running.delete(done));
        running.add(done);
        return done;
      };
      const settings = {
        connection: redis,
        concurrency,
        stalledInterval: checkIntervalMs,
        lockDuration: 2 * checkIntervalMs,
      };
      const worker = new Worker<Job>(name, run, settings).on('error', onError);
      const timer = setInterval(() => ask(restoreSchedules).catch(onError), checkIntervalMs);
      stopWorking = async () => {
        clearInterval(timer);
        // Waiting for the worker's last commands would never end while Redis is away.
        await Promise.allSettled([inTime(worker.close(redis.status !== 'ready'))]);
        redis.disconnect();
      };
    },
    async close() {
      closing.abort();
      await stopWorking?.();
      await Promise.allSettled(running);
      const [opened] = await Promise.allSettled([producer && inTime(producer)]);
      if (opened.status === 'fulfilled') {
        await Promise.allSettled([opened.value && inTime(opened.value.queue.close())]);
        opened.value?.redis.disconnect();
      }
      [stopWorking, producer, closing] = [undefined, undefined, new AbortController()];
      schedules.clear();
    },
  };
}

/** A Redis that has gone silent must not hold up the host. */
function inTime<T>(work: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(new Error(`no answer in ${TIMEOUT_MS} ms`)), TIMEOUT_MS);
    work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

/** BullMQ gives `:` a meaning, and a tenant's id may hold anything. */
function idOf({ name, tenantId, targetId }: Job): string {
  return createHash('sha256')
    .update(JSON.stringify([name, tenantId, targetId]))
    .digest('hex')
    .slice(0, 32);
}
